#pragma once

#include "numerics/matrix.hpp"

/// Regression of one row on a growing set of rows, for the search for identities.
namespace synthctl {

/// The rows A that have been added so far, factorised by Gram-Schmidt as A = LQ, where L is lower triangular and Q has
/// orthonormal rows.
class RowBasis {
 public:
  /// The least-squares fit of one more row on the rows of A.
  struct Fit {
    Vector coefficients;  ///< one for each row of A
    Vector projections;   ///< one for each row of Q
    Vector residual;
    double squares = 0;  ///< the sum of the squared residuals
  };

  [[nodiscard]] Fit fit(Values row) const;
  /// Adds the row from which `fit` was made. No other row may have been added since.
  void add(Fit fit);
  /// For each row of A, how much the fit's sum of squares would rise without that row.
  [[nodiscard]] Vector costs_of_dropping(const Fit& fit) const;
  /// The vector a of length 1 with the least |A'a|. It is accurate only if the rows are nearly dependent in just one
  /// way.
  [[nodiscard]] Vector flattest_direction() const;

 private:
  [[nodiscard]] Vector solve_transposed(Vector values) const;  // solves L'x = values
  // Solves Lx = values, where the values before position `first` are zero.
  [[nodiscard]] Vector solve(Vector values, Index first = 0) const;

  Matrix directions_;           // Q
  std::vector<Vector> factor_;  // the rows of L
};

}  // namespace synthctl
