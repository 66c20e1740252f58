#include "numerics/exact_feasibility.hpp"

#include <gmpxx.h>

#include <algorithm>

namespace synthctl {
namespace {

// The first phase of the simplex method: it minimises the sum of one artificial variable for each row, which reaches
// zero exactly if the system is feasible. Every entry is stored as its true value times the last pivot, which keeps it
// an integer. The columns are x, the artificial variables and the right-hand side. The last row holds the reduced
// costs.
class ExactTableau {
 public:
  ExactTableau(const Matrix& matrix, const std::vector<Domain>& domains) : rows_(matrix.rows()) {
    for (Index j = 0; j < matrix.columns(); ++j) {
      if (domains[j] == Domain::nonnegative || domains[j] == Domain::free)
        variables_.push_back({.column = j, .sign = 1});
      if (domains[j] == Domain::nonpositive || domains[j] == Domain::free)
        variables_.push_back({.column = j, .sign = -1});
    }
    const Index count = variables_.size();
    cells_.assign(rows_ + 1, std::vector<mpz_class>(count + rows_ + 1));
    for (Index i = 0; i < rows_; ++i) {
      mpz_class& scale = scales_.emplace_back(1);
      for (const double value : matrix.row(i)) scale = std::max(scale, mpz_class(mpq_class(value).get_den()));
      for (Index k = 0; k < count; ++k)
        cells_[i][k] = mpq_class(variables_[k].sign * matrix(i, variables_[k].column)) * scale;
      cells_[i][count + i] = 1;
      cells_[i].back() = i == 0 ? scale : 0;
      for (Index k = 0; k < count; ++k) cells_[rows_][k] -= cells_[i][k];
      cells_[rows_].back() -= cells_[i].back();
      basis_.push_back(count + i);
    }
  }

  Feasibility solve(Index columns) {
    while (cells_[rows_].back() != 0 && step()) {
    }
    Feasibility result;
    if (cells_[rows_].back() == 0) {
      result.solution.resize(columns);
      for (Index i = 0; i < rows_; ++i) {
        if (basis_[i] >= variables_.size()) continue;
        const auto [column, sign] = variables_[basis_[i]];
        result.solution[column] = sign * mpq_class(mpq_class(cells_[i].back()) / last_pivot_).get_d();
      }
      return result;
    }
    for (Index i = 0; i < rows_; ++i) {
      const mpz_class dual = (last_pivot_ - cells_[rows_][variables_.size() + i]) * scales_[i];
      result.separator.push_back(mpq_class(mpq_class(dual) / -cells_[rows_].back()).get_d());
    }
    return result;
  }

 private:
  // A non-negative variable of the tableau, which stands for sign * x[column]. A free x_j has one for each sign.
  struct Variable {
    Index column;
    double sign;
  };

  // Makes one pivot, or returns false at the optimum. The column with the most negative reduced cost enters. Ties for
  // the leaving row are broken lexicographically, so that the method cannot cycle.
  bool step() {
    const auto costs = std::span(cells_[rows_]).first(variables_.size());
    const auto steepest = std::min_element(costs.begin(), costs.end());
    if (steepest == costs.end() || *steepest >= 0) return false;
    const auto entering = static_cast<Index>(steepest - costs.begin());
    Index leaving = rows_;
    for (Index i = 0; i < rows_; ++i) {
      if (cells_[i][entering] > 0 && (leaving == rows_ || leaves_before(i, leaving, entering))) leaving = i;
    }
    const std::vector<mpz_class>& pivot_row = cells_[leaving];
    for (std::vector<mpz_class>& row : cells_) {
      if (&row == &pivot_row) continue;
      const mpz_class factor = row[entering];
      for (Index k = 0; k < row.size(); ++k) {
        row[k] *= pivot_row[entering];
        mpz_submul(row[k].get_mpz_t(), factor.get_mpz_t(), pivot_row[k].get_mpz_t());
        mpz_divexact(row[k].get_mpz_t(), row[k].get_mpz_t(), last_pivot_.get_mpz_t());
      }
    }
    last_pivot_ = pivot_row[entering];
    basis_[leaving] = entering;
    return true;
  }

  // The lexicographic ratio test between two rows, from the right-hand side back through the artificial columns.
  [[nodiscard]] bool leaves_before(Index first, Index second, Index entering) const {
    for (Index k = cells_[first].size(); k-- > variables_.size();) {
      const int order = cmp(cells_[first][k] * cells_[second][entering], cells_[second][k] * cells_[first][entering]);
      if (order != 0) return order < 0;
    }
    return false;
  }

  Index rows_;
  std::vector<Variable> variables_;
  std::vector<std::vector<mpz_class>> cells_;
  std::vector<mpz_class> scales_;  // for each row, the power of two that turns its doubles into integers
  Indices basis_;
  mpz_class last_pivot_ = 1;
};

}  // namespace

Feasibility decide_exactly(const Matrix& matrix, const std::vector<Domain>& domains) {
  return ExactTableau(matrix, domains).solve(matrix.columns());
}

}  // namespace synthctl
