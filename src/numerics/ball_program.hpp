#pragma once

#include "numerics/matrix.hpp"

namespace synthctl {

/// The least p'w over the w on the simplex with |Zw - b| <= radius, for many p and b on one Z.
///
/// The minimiser of |Zw - b|^2 / 2 + tau p'w is piecewise linear in tau. It is followed from the best vertex, where tau
/// is infinite, to where it enters the ball.
class BallProgram {
 public:
  /// Z must outlive it.
  explicit BallProgram(const Matrix& rows);

  /// The ball must meet the simplex.
  void set_ball(Values centre, double radius);
  double least(Values costs);

 private:
  const Vector& gram_row(Index column);
  bool admit(Index column);
  void solve(Vector& values) const;
  double follow_segment(Values costs);

  const Matrix& rows_;
  double lift_;               // H = Z'Z + lift 11' is definite on columns that are affinely independent
  std::vector<Vector> gram_;  // the rows of H that have been needed
  Vector pulls_;              // Z'b
  double slack_ = 0;          // radius^2 - b'b

  Indices support_;
  Vector factor_;  // Cholesky's, of H on the support, row after row
  // On a segment w = start - tau rate, and the reduced costs are level + tau slope.
  Vector start_;
  Vector rate_;
  Vector ones_;
  Vector level_;
  Vector slope_;
  Vector costs_;
};

}  // namespace synthctl
