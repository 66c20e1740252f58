#pragma once

#include <cstdint>
#include <vector>

#include "numerics/matrix.hpp"
#include "numerics/updated_qr.hpp"

namespace synthctl {

enum class Domain : std::uint8_t { zero, nonnegative, nonpositive, free };

/// Whether a variable that is in use may have this value.
template <class Real>
bool allows(Domain domain, Real value) {
  return domain == Domain::free || (domain == Domain::nonnegative && value > 0) ||
         (domain == Domain::nonpositive && value < 0);
}

/// Lawson and Hanson's active-set method for  min |Ax - e_0|  with a domain for each x_j.
///
/// Rows point into the caller's matrices. Each row may also have a slack: a further column with one entry in that row
/// and one in row 0. The factorisation survives changes of domain, so a related problem costs a few pivots, and once
/// the buffers have grown nothing is allocated.
template <class Real>
class Nnls {
 public:
  /// The entries are weight * (values[j] - offset). `values` must be a row of a Matrix, for its padding.
  struct Row {
    const double* values;
    Real weight = 1;
    Real offset = 0;
  };

  struct Tolerances {
    Real gradient;  ///< a column enters if a'residual exceeds this times |residual| and the column's length
    Real residual;  ///< a residual this short is zero
  };

  /// Starts from x = 0, with dense columns non-negative, taken to be of length 1, and slacks zero.
  void reset(const std::vector<Row>& rows, Index columns, Tolerances tolerances);
  /// Measures the dense columns, where the caller has not scaled them.
  void measure_columns();

  [[nodiscard]] Index slack(Index row) const { return columns_ + row; }
  /// A slack's entry in its own row is that row's weight; this sets its entry in row 0.
  void set_lift(Index row, Real lift);
  /// Dense columns cannot be `nonpositive`.
  void set_domain(Index column, Domain domain);
  [[nodiscard]] Domain domain(Index column) const { return domains_[column]; }

  /// Starts the next solve from a guess that `column` is in use, with this value.
  void suggest(Index column, Real value);
  void solve();

  [[nodiscard]] bool fits_exactly() const { return squared_residual_ <= tolerances_.residual * tolerances_.residual; }
  [[nodiscard]] Real squared_residual() const { return squared_residual_; }
  [[nodiscard]] Real residual(Index row) const { return residual_[row]; }
  /// The columns in use, slacks included; they are linearly independent.
  [[nodiscard]] const Indices& in_use() const { return in_use_; }
  [[nodiscard]] Real value(Index column) const { return values_[column]; }
  /// a_j'residual for a dense column, after a solve that does not fit exactly.
  [[nodiscard]] Real gradient(Index column) const { return gradient_[column]; }
  [[nodiscard]] Real length(Index column) const { return 1 / inverse_lengths_[column]; }
  /// A inverse(A'A) h over the columns in use, for derivatives of the solution. `result` has padded(rows) entries.
  void adjoint(const Real* direction, Real* result) { qr_.adjoint(direction, result); }
  /// h' inverse(A'A) h over the columns in use.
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
