#pragma once

#include "numerics/algebra.hpp"
#include "numerics/simplex_fit.hpp"

namespace synthctl {

/// The point of a convex hull that is nearest to a target, by Wolfe's method. Each projection starts from the last.
/// It works on differences between the points, and so stays accurate however far away the target is.
class HullProjection {
 public:
  /// One point in each column.
  explicit HullProjection(Dense points);

  /// Returns whether the face changed.
  bool project(const Column& target);

  [[nodiscard]] const Dense& points() const { return points_; }
  [[nodiscard]] const Column& nearest() const { return nearest_; }
  [[nodiscard]] Vector weights() const { return scatter(weights_, face_, columns_of(points_)); }
  /// Orthonormal columns that span the face. The nearest point follows the target along them.
  [[nodiscard]] const Dense& directions() const { return directions_; }
  /// Of all weights that give the nearest point, those with the least sum of squares.
  [[nodiscard]] SimplexFit evenest_mix() const;

 private:
  [[nodiscard]] Indices candidates() const;
  [[nodiscard]] bool are_clearly_independent(const Indices& candidates) const;
  bool factorise(Index kept, double least = 0);
  void move_within_face();

  Dense points_;
  double size_;
  Indices face_;
  Vector weights_;
  Dense directions_;
  Dense triangle_;
  Column target_;
  Column nearest_;
};

}  // namespace synthctl
