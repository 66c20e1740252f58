#pragma once

#include "numerics/matrix.hpp"

/// Minimises a linear function over the donor weights whose fit lies within a given distance of a target.
namespace synthctl {

/// Minimises p'w over the w on the simplex with |Zw - b| <= radius, for many costs p and centres b on one matrix Z.
///
/// The minimiser of |Zw - b|^2 / 2 + tau p'w is piecewise linear in tau. The method starts at tau = infinity, where the
/// minimiser is the cheapest vertex, and lowers tau one linear segment at a time until Zw enters the ball.
class BallProgram {
 public:
  /// `rows` is Z, and must outlive this object.
  explicit BallProgram(const Matrix& rows);

  /// Sets b and the radius. Some w on the simplex must satisfy |Zw - b| <= radius.
  void set_ball(Values centre, double radius);
  /// The least value of p'w, for p = `costs`. Once that value is known to exceed `enough`, the method stops and returns
  /// a lower bound on it that is above `enough`.
  double least(Values costs, double enough = kInfinity);

 private:
  const Vector& gram_row(Index column);
  bool admit(Index column);
  void solve_on_support();
  double follow_segment(Values costs);

  const Matrix& rows_;
  // The method works with H = Z'Z + lift 11', which is positive definite on any affinely independent columns.
  double lift_;
  std::vector<Vector> gram_;  // the rows of H, each computed when it is first needed
  Vector projections_;        // Z'b
  double slack_ = 0;          // radius^2 - b'b

  Indices support_;  // the columns that have weight
  Vector factor_;    // the Cholesky factor of H on the support, row after row
  // On the current segment, the weights are start - tau rate, and the reduced costs are level + tau slope.
  Vector start_;
  Vector rate_;
  Vector ones_;  // inverse(H) 1 on the support
  Vector level_;
  Vector slope_;
  Vector costs_;
};

}  // namespace synthctl
