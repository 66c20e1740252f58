#pragma once

#include "numerics/algebra.hpp"
#include "numerics/simplex_fit.hpp"

/// Projection of a moving target on a convex hull. The method pooled needs it once for each treated unit in each step.
namespace synthctl {

/// Finds the point of a convex hull that is nearest to a target, by Wolfe's active-set method. The face is the set of
/// points that have weight in the nearest point. Each projection starts from the face of the last one. The method works
/// on differences between the points, and so stays accurate however far away the target is.
class HullProjection {
 public:
  /// Each column of `points` is one point.
  explicit HullProjection(Dense points);

  /// Moves nearest() to the projection of `target`. Returns whether the face changed.
  bool project(const Column& target);

  [[nodiscard]] const Dense& points() const { return points_; }
  [[nodiscard]] const Column& nearest() const { return nearest_; }
  /// The weight of each point in nearest().
  [[nodiscard]] Vector weights() const { return scatter(weights_, face_, columns_of(points_)); }
  /// Orthonormal columns that span the edges of the face. When the target moves a little, the nearest point moves by
  /// the projection of that move on these columns.
  [[nodiscard]] const Dense& directions() const { return directions_; }
  /// Of all weights that give the nearest point, those with the least sum of squares.
  [[nodiscard]] SimplexFit least_norm_weights() const;

 private:
  [[nodiscard]] Indices candidates() const;
  [[nodiscard]] bool are_clearly_independent(const Indices& candidates) const;
  bool factorise(Index kept, double least = 0);
  void move_within_face();

  Dense points_;
  double size_;  // the length of a typical point, to which the tolerances are relative
  Indices face_;
  Vector weights_;  // the weights of the points in face_
  Dense directions_;
  Dense triangle_;  // R in the factorisation of the face's edges as directions_ * R
  Column target_;
  Column nearest_;
};

}  // namespace synthctl
