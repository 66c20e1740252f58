#include "methods/pooled/joint_problem.hpp"

#include <algorithm>

#include "numerics/least_squares.hpp"

namespace synthctl {
namespace {

// A large penalty is approached in steps of this factor, so that each run of Newton's method starts near its solution.
constexpr double kPenaltyStep = 5;
// Beyond this value of penalty * coupling, Newton's system would keep too few digits. The method of multipliers makes
// up the rest of a larger penalty.
constexpr double kLargestCondition = 1e6;

double periods_of(const PooledUnit& unit) { return static_cast<double>(unit.rows.size()); }

}  // namespace

JointProblem::JointProblem(std::vector<PooledUnit> units, Index rows)
    : units_(std::move(units)), dual_(Column::Zero(static_cast<Eigen::Index>(rows))) {
  Vector lengths;
  for (const PooledUnit& unit : units_) {
    coupling_ += unit.share * unit.share * periods_of(unit);
    for (Index j = 0; j < columns_of(unit.hull.points()); ++j) lengths.push_back(unit.hull.points().col(j).norm());
  }
  size_ = typical_size(lengths);
  move_to(dual_);
}

Column JointProblem::mean() const {
  Column total = Column::Zero(dual_.size());
  for (const PooledUnit& unit : units_) {
    for (Index t = 0; t < unit.rows.size(); ++t) total[unit.rows[t]] += unit.share * unit.hull.nearest()[t];
  }
  return total;
}

double JointProblem::separate_loss() const {
  double total = 0;
  for (const PooledUnit& unit : units_) total += unit.hull.nearest().squaredNorm() / periods_of(unit);
  return total / static_cast<double>(units_.size());
}

// Sets y, and projects each unit's misfit anew. Returns whether the face of some unit's hull changed.
bool JointProblem::move_to(const Column& dual) {
  dual_ = dual;
  bool changed = false;
  for (PooledUnit& unit : units_)
    changed |= unit.hull.project(-unit.share * periods_of(unit) * column(select(values_of(dual_), unit.rows)));
  return changed;
}

// Solves Newton's system. The Hessian is I / penalty + UU', where U has a column for each direction of each unit's
// face.
Column JointProblem::solve_newton_system(const Column& gradient, double penalty) const {
  Index count = 0;
  for (const PooledUnit& unit : units_) count += columns_of(unit.hull.directions());
  if (count == 0) return penalty * gradient;
  // If U has fewer columns than rows, Woodbury's identity gives a smaller system.
  if (count < static_cast<Index>(dual_.size())) {
    Dense all = Dense::Zero(dual_.size(), static_cast<Eigen::Index>(count));
    for (const PooledUnit& unit : units_) {
      const Dense& directions = unit.hull.directions();
      count -= columns_of(directions);
      for (Index t = 0; t < unit.rows.size(); ++t)
        all.row(unit.rows[t]).segment(count, directions.cols()) =
            unit.share * std::sqrt(periods_of(unit)) * directions.row(t);
    }
    const Dense inner = product(all.transpose(), all) + Dense::Identity(all.cols(), all.cols()) / penalty;
    return penalty * (gradient - all * solve_symmetric(inner, all.transpose() * gradient));
  }
  Dense hessian = Dense::Identity(dual_.size(), dual_.size()) / penalty;
  for (const PooledUnit& unit : units_) {
    const Dense& directions = unit.hull.directions();
    const Dense projector = product(directions, directions.transpose()) * (unit.share * unit.share * periods_of(unit));
    for (Index t = 0; t < unit.rows.size(); ++t) {
      for (Index s = t; s < unit.rows.size(); ++s) hessian(unit.rows[s], unit.rows[t]) += projector(s, t);
    }
  }
  return solve_symmetric(hessian, gradient);
}

// Solves y / penalty = m + shift by Newton's method. The difference of the two sides is the gradient of a convex
// function of y.
void JointProblem::run_newton(double penalty, const Column& shift) {
  const auto excess = [&] { return Column(dual_ / penalty - mean() - shift); };
  for (int step = 0; step < 200; ++step) {
    const Column start = dual_;
    const Column gradient = excess();
    const Column direction = -solve_newton_system(gradient, penalty);
    const double slope = gradient.dot(direction);
    if (!move_to(start + direction) || direction.norm() * coupling_ <= tolerance::kLevel * size_) return;
    // The full step changed a face, and so may have passed the minimum. If so, a secant search finds a length at which
    // the slope along the step is small.
    Interval lengths{0, 1};
    Interval slopes{slope, excess().dot(direction)};
    for (int tries = 0; tries < 40 && slopes.upper > 0; ++tries) {
      const double share = std::clamp(slopes.lower / (slopes.lower - slopes.upper), 0.1, 0.9);
      const double length = lengths.lower + share * (lengths.upper - lengths.lower);
      move_to(start + length * direction);
      const double own = excess().dot(direction);
      if (std::abs(own) <= -slope / 10) break;
      (own < 0 ? lengths.lower : lengths.upper) = length;
      (own < 0 ? slopes.lower : slopes.upper) = own;
    }
  }
}

void JointProblem::solve(double penalty) {
  const Column zero = Column::Zero(dual_.size());
  if (penalty < penalty_ || penalty == 0) {
    move_to(zero);
    penalty_ = 0;
  }
  const double direct = std::min(penalty, kLargestCondition / coupling_);
  while (penalty_ < direct) {
    penalty_ = std::min(direct, kPenaltyStep * std::max(penalty_, 1 / coupling_));
    run_newton(penalty_, zero);
  }
  // The method of multipliers. Each round solves at the smaller penalty `direct`, with a shift from the last y. At the
  // fixed point, y = penalty m for the full penalty.
  for (int round = 0; direct < penalty && round < 50; ++round) {
    const Column before = mean();
    run_newton(direct, dual_ * (1 / direct - 1 / penalty));
    // As y grows, the targets of the projections move further away, and m is no more accurate than they are.
    const double rounding = tolerance::kLastBits * coupling_ * dual_.norm();
    if ((mean() - before).norm() <= tolerance::kCancelled * size_ + rounding) break;
  }
  penalty_ = penalty;
}

// The loss is convex, so no weights can lower it by more than its linear approximation says. `gap` adds up, over the
// units, the fall of that approximation on moving to the best single donor.
bool JointProblem::is_optimal(double penalty) const {
  const double pooled_weight = std::isinf(penalty) ? 1 : penalty;
  const double separate_weight = std::isinf(penalty) ? 0 : 1;
  const Column m = mean();
  double gap = 0;
  double terms = 0;
  for (const PooledUnit& unit : units_) {
    const Column gradient = pooled_weight * unit.share * column(select(values_of(m), unit.rows)) +
                            separate_weight / periods_of(unit) * unit.hull.nearest();
    double least = kInfinity;
    for (Index j = 0; j < columns_of(unit.hull.points()); ++j)
      least = std::min(least, unit.hull.points().col(j).dot(gradient));
    gap += unit.hull.nearest().dot(gradient) - least;
    terms += (pooled_weight * unit.share + separate_weight / periods_of(unit)) * size_ * size_;
  }
  const double loss =
      pooled_weight * m.squaredNorm() + separate_weight * separate_loss() * static_cast<double>(units_.size());
  return gap <= tolerance::kProofGap * loss + tolerance::kNoLoss * terms;
}

}  // namespace synthctl
