#pragma once

#include "numerics/matrix.hpp"

namespace synthctl {

/// Rows that are added one at a time, as A = LQ with orthonormal Q, by Gram and Schmidt's method.
class RowBasis {
 public:
  /// Least squares of one more row on those added.
  struct Fit {
    Vector coefficients;
    Vector projections;  ///< on the rows of Q
    Vector residual;
    double squares = 0;
  };

  [[nodiscard]] Fit fit(Values row) const;
  void add(Fit fit);
  /// By how much the fit's squares would rise without each row.
  [[nodiscard]] Vector costs_of_dropping(const Fit& fit) const;
  /// The a of length 1 with the least |A'a|, where that is far less than in any other direction.
  [[nodiscard]] Vector flattest_direction() const;

 private:
  [[nodiscard]] Vector solve_transposed(Vector values) const;        // L'x = values
  [[nodiscard]] Vector solve(Vector values, Index first = 0) const;  // Lx = values, which are zero before `first`

  Matrix directions_;           // Q
  std::vector<Vector> factor_;  // the rows of L
};

}  // namespace synthctl
