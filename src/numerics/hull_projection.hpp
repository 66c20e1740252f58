#pragma once

#include "numerics/algebra.hpp"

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
  /// The points that some other mix with the same nearest point might use.
  [[nodiscard]] Indices candidates() const;

 private:
  bool factorise();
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
