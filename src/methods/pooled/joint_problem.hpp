#pragma once

#include "numerics/hull_projection.hpp"

/// The solver of the method pooled, which fits the weights of all treated units at once. See "pooled" in
/// docs/methods.md.
namespace synthctl {

/// One treated unit's part of the problem. Its misfit is r = Zw, and m is the weighted mean of all units' misfits.
struct PooledUnit {
  HullProjection hull;  ///< the convex hull of the columns of Z, whose current point is r
  Indices rows;         ///< for each row of Z, the row of m that has the same event time
  double share;         ///< the unit's weight in m
};

/// Minimises penalty |m|^2 + sum_i |r_i|^2 / L_i over each unit's weights w_i on the simplex, where m = sum_i share_i
/// r_i and L_i is the number of the unit's fit periods.
///
/// The solver works on the dual variable y, which equals penalty m at the optimum. Given y, each r_i is the point of
/// its hull that is nearest to -share_i L_i y. So only y is unknown, however many units there are, and Newton's method
/// finds it. Each solve starts from the last solution.
class JointProblem {
 public:
  /// `rows` is the length of m. The problem starts at the separate fits, which solve it for a penalty of 0.
  JointProblem(std::vector<PooledUnit> units, Index rows);

  /// An infinite penalty minimises |m| first, and then the units' own losses among the ties.
  void solve(double penalty);

  [[nodiscard]] const std::vector<PooledUnit>& units() const { return units_; }
  /// The mean misfit m.
  [[nodiscard]] Column mean() const;
  /// The mean of |r_i|^2 / L_i over the units.
  [[nodiscard]] double separate_loss() const;
  /// Whether a bound from the gradient alone shows that the last solve has reached the minimum.
  [[nodiscard]] bool is_optimal(double penalty) const;

 private:
  bool move_to(const Column& dual);
  [[nodiscard]] Column solve_newton_system(const Column& gradient, double penalty) const;
  void run_newton(double penalty, const Column& shift);

  std::vector<PooledUnit> units_;
  double coupling_ = 0;  // sum_i share_i^2 L_i, which bounds how far m moves for a unit change in y
  double size_ = 0;      // the length of a typical column of Z
  double penalty_ = 0;   // the penalty of the last solve
  Column dual_;          // y
};

}  // namespace synthctl
