#pragma once

#include <cstdint>
#include <vector>

#include "numerics/matrix.hpp"
#include "numerics/updated_qr.hpp"

/// Non-negative least squares, the solver on which the simplex fits, the bounds and the witness tests are built.
namespace synthctl {

/// The values that one variable may take.
enum class Domain : std::uint8_t { zero, nonnegative, nonpositive, free };

/// Whether a variable that is in use may have this value.
template <class Real>
bool allows(Domain domain, Real value) {
  return domain == Domain::free || (domain == Domain::nonnegative && value > 0) ||
         (domain == Domain::nonpositive && value < 0);
}

/// Lawson and Hanson's active-set method, which minimises |Ax - e_0| with a Domain for each x_j. The target e_0 is 1 in
/// row 0 and 0 elsewhere.
///
/// The rows of A point into the caller's matrices, and their columns are called dense. Each row also has a slack: a
/// further column with one entry in that row, and one in row 0 that is called its lift. A column is in use while it is
/// in the factorisation. The factorisation survives changes of domain, so a related problem costs only a few pivots.
/// Once the buffers have grown, nothing is allocated.
template <class Real>
class Nnls {
 public:
  /// One row of A, with the entries weight * (values[j] - offset). `values` must be a row of a Matrix, because the
  /// solver reads its padding.
  struct Row {
    const double* values;
    Real weight = 1;
    Real offset = 0;
  };

  struct Tolerances {
    Real gradient;  ///< a column enters if a'residual exceeds this times |residual| times the column's length
    Real residual;  ///< a residual no longer than this counts as zero
  };

  /// Starts a new problem at x = 0. The dense columns are non-negative and are assumed to have length 1. The slacks are
  /// fixed at zero.
  void reset(const std::vector<Row>& rows, Index columns, Tolerances tolerances);
  /// Computes the columns' lengths. Call it after `reset` unless the columns have been scaled to length 1.
  void measure_columns();

  /// The column index of a row's slack.
  [[nodiscard]] Index slack(Index row) const { return columns_ + row; }
  /// Sets the entry of a row's slack in row 0. Its entry in its own row is always that row's weight.
  void set_lift(Index row, Real lift);
  /// Dense columns cannot be `nonpositive`.
  void set_domain(Index column, Domain domain);
  [[nodiscard]] Domain domain(Index column) const { return domains_[column]; }

  /// Starts the next solve from a guess that `column` is in use, with this value.
  void suggest(Index column, Real value);
  void solve();

  /// Whether Ax = e_0, within the tolerance for residuals.
  [[nodiscard]] bool fits_exactly() const { return squared_residual_ <= tolerances_.residual * tolerances_.residual; }
  [[nodiscard]] Real squared_residual() const { return squared_residual_; }
  /// One entry of e_0 - Ax.
  [[nodiscard]] Real residual(Index row) const { return residual_[row]; }
  /// The columns in use, slacks included; they are linearly independent.
  [[nodiscard]] const Indices& in_use() const { return in_use_; }
  [[nodiscard]] Real value(Index column) const { return values_[column]; }
  /// The product of a dense column and the residual. It is valid only after a solve that does not fit exactly.
  [[nodiscard]] Real gradient(Index column) const { return gradient_[column]; }
  [[nodiscard]] Real length(Index column) const { return 1 / inverse_lengths_[column]; }
  /// Writes A inverse(A'A) h over the columns in use, where h is `direction`. Derivatives of the solution are made from
  /// it. `result` must have padded(rows) entries.
  void adjoint(const Real* direction, Real* result) { qr_.adjoint(direction, result); }
  /// Returns h' inverse(A'A) h over the columns in use, where h is `direction`.
  Real leverage(const Real* direction) { return qr_.leverage(direction); }

 private:
  void pivot_to_optimum();
  void propose(Index column);
  void admit(Index column, const typename UpdatedQr<Real>::Proposal& proposal);
  void evict(Index position);
  void evict_column(Index column);
  void move_to_least_squares();
  void price();
  Index best_column(Real threshold);
  bool enter_best_column();

  std::vector<Row> rows_;
  Index columns_ = 0;
  Tolerances tolerances_{};
  UpdatedQr<Real> qr_;
  Indices in_use_;
  Indices free_columns_;  // dense columns whose domain is `free`
  std::vector<Domain> domains_;
  std::vector<std::uint8_t> is_in_use_;
  std::vector<Real> lifts_;
  std::vector<Real> values_;
  std::vector<Real> inverse_lengths_;
  std::vector<Real> eligibility_;  // the inverse length of a dense column that may enter, else 0
  std::vector<Real> gradient_;
  std::vector<Real> residual_;
  std::vector<Real> work_;
  Real squared_residual_ = 1;
};

extern template class Nnls<double>;
extern template class Nnls<Extended>;

}  // namespace synthctl
