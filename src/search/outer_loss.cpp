#include "search/outer_loss.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/portable_math.hpp"
#include "numerics/decompositions.hpp"

namespace synthctl {
namespace {

// A typical size is multiplied by this before it is rounded down to a power of two. Sizes are often exactly 1 or 2,
// where a change in the last bit would otherwise change the power.
constexpr double kOffCentre = std::numbers::sqrt2;

// Where ties are likely, Z is added to the inner problem with this factor times that of the lightest predictor.
constexpr double kTieBreak = 1e-3;

// Rounds each row to multiples of 2^-28 times a power of two near the row's typical size.
Matrix rounded(Matrix matrix) {
  for (Index i = 0; i < matrix.rows(); ++i) {
    const double step = std::ldexp(1.0, std::ilogb(typical_size(matrix.row(i)) * kOffCentre) - 28);
    for (double& value : matrix.row(i)) value = std::round(value / step) * step;
  }
  return matrix;
}

// Whether the inner problem is likely to have ties, judged by whether every row repeats a value. Twin donors and
// categories cause that; on continuous data W(v) is unique.
bool ties_are_likely(const Matrix& predictors) {
  for (Index i = 0; i < predictors.rows(); ++i) {
    Vector row(predictors.row(i).begin(), predictors.row(i).end());
    std::ranges::sort(row);
    if (std::ranges::adjacent_find(row) == row.end()) return false;
  }
  return true;
}

}  // namespace

OuterLoss::OuterLoss(const NestedProblem& problem)
    : owner_(problem.predictors.owner), roots_(problem.predictors.count()) {
  const Matrix predictors = rounded(problem.predictors.rows);
  const Matrix outcomes =
      shortened(rounded(problem.outcomes.scaled(1 / typical_size(problem.outcomes.column_norms()))));
  columns_.append_row(Vector(problem.donors(), 1.0));
  for (Index i = 0; i < predictors.rows(); ++i) columns_.append_row(predictors.row(i));
  for (Index i = 0, count = ties_are_likely(predictors) ? outcomes.rows() : 0; i < count; ++i) {
    columns_.append_row(outcomes.row(i));
  }
  for (Index i = 0; i < columns_.rows(); ++i) rows_.push_back({.values = columns_.row(i).data()});
  donor_outcomes_ = outcomes.transposed();
  adjoint_.resize(padded(rows_.size()));
}

double OuterLoss::evaluate(const double* log_weights, double* gradient) {
  ++evaluations_;
  const double largest = *std::max_element(log_weights, log_weights + roots_.size());
  for (Index m = 0; m < roots_.size(); ++m) roots_[m] = portable::exp((log_weights[m] - largest) / 2);
  for (Index i = 0; i < owner_.size(); ++i) rows_[1 + i].weight = roots_[owner_[i]];
  for (Index i = 1 + owner_.size(); i < rows_.size(); ++i) rows_[i].weight = kTieBreak * std::ranges::min(roots_);
  solver_.reset(rows_, columns_.columns(), {.gradient = tolerance::kSameNumber, .residual = tolerance::kSameNumber});
  for (const auto& [donor, value] : last_solution_) solver_.suggest(donor, value);
  solver_.solve();

  last_solution_.clear();
  gaps_.assign(donor_outcomes_.columns(), 0);
  double total = 0;
  for (const Index j : solver_.in_use()) {
    last_solution_.emplace_back(j, solver_.value(j));
    total += solver_.value(j);
    for (Index t = 0; t < gaps_.size(); ++t) gaps_[t] += donor_outcomes_(j, t) * solver_.value(j);
  }
  const double loss = dot(gaps_, gaps_) / (total * total) + tolerance::kLastBits * tolerance::kLastBits;
  if (gradient != nullptr) differentiate(total, loss, gradient);
  return portable::log(loss);
}

// The solver's x satisfies A'Ax = A'e_0, and each row of A is proportional to the square root of its predictor's v. Let
// h be the gradient of the log loss in x. The derivative in log v_m is then the sum of (A inverse(A'A) h)_i residual_i
// over the rows i of predictor m.
void OuterLoss::differentiate(double total, double loss, double* gradient) {
  slopes_.clear();
  for (const Index j : solver_.in_use()) {
    slopes_.push_back(2 * (dot(donor_outcomes_.row(j), gaps_) / (total * loss) - 1) / total);
  }
  solver_.adjoint(slopes_.data(), adjoint_.data());
  std::fill_n(gradient, roots_.size(), 0.0);
  for (Index i = 0; i < owner_.size(); ++i) gradient[owner_[i]] += adjoint_[1 + i] * solver_.residual(1 + i);
}

}  // namespace synthctl
