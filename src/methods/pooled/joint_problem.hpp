#pragma once

#include "numerics/hull_projection.hpp"

namespace synthctl {

/// One treated unit's part of the problem: its misfit is r = Zw.
struct PooledUnit {
  HullProjection hull;  ///< of the columns of Z
  Indices rows;         ///< in m, of each row of Z
  double share;         ///< in m
};

/// Minimises  pull |m|^2 + sum_i |r_i|^2 / L_i,  with m = sum_i share_i r_i and each w_i on its simplex.
///
/// Given m, each r_i is the point of its hull nearest to -pull share_i L_i m. So only m is unknown, however many units
/// there are, and it is found by Newton's method. Each solve starts from the last.
class JointProblem {
 public:
  JointProblem(std::vector<PooledUnit> units, Index rows);

  /// An infinite pull minimises |m| first, and the sum among the ties.
  void solve(double pull);

  [[nodiscard]] const std::vector<PooledUnit>& units() const { return units_; }
  [[nodiscard]] Column mean() const;
  /// The mean of |r_i|^2 / L_i.
  [[nodiscard]] double separate_loss() const;
  /// Whether a bound from the gradient alone shows that the last solve has reached the minimum.
  [[nodiscard]] bool is_optimal(double pull) const;

 private:
  bool move_to(const Column& force);
  [[nodiscard]] Column divide_by_curvature(const Column& gradient, double pull) const;
  void settle(double pull, const Column& shift);

  std::vector<PooledUnit> units_;
  double coupling_ = 0;  // pull times this is the size of the units' response to m
  double size_ = 0;      // of a typical r
  double pull_ = 0;
  Column force_;  // pull m, at the solution
};

}  // namespace synthctl
