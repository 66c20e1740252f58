#include "methods/pooled/joint_problem.hpp"

#include <algorithm>

#include "numerics/least_squares.hpp"

namespace synthctl {
namespace {

// Newton's method is led to a strong pull in steps of this size. One past the strongest response would leave
// no digits, and is met by the method of multipliers.
constexpr double kPullStep = 5;
constexpr double kStrongestResponse = 1e6;

double periods_of(const PooledUnit& unit) { return static_cast<double>(unit.rows.size()); }

}  // namespace

JointProblem::JointProblem(std::vector<PooledUnit> units, Index rows)
    : units_(std::move(units)), force_(Column::Zero(static_cast<Eigen::Index>(rows))) {
  Vector lengths;
  for (const PooledUnit& unit : units_) {
    coupling_ += unit.share * unit.share * periods_of(unit);
    for (Index j = 0; j < columns_of(unit.hull.points()); ++j) lengths.push_back(unit.hull.points().col(j).norm());
  }
  size_ = typical_size(lengths);
  move_to(force_);
}

Column JointProblem::mean() const {
  Column total = Column::Zero(force_.size());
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

// Returns whether some face changed.
bool JointProblem::move_to(const Column& force) {
  force_ = force;
  bool changed = false;
  for (PooledUnit& unit : units_)
    changed |= unit.hull.project(-unit.share * periods_of(unit) * column(select(values_of(force_), unit.rows)));
  return changed;
}

// The curvature is I / pull + UU', with a column of U for each direction of each unit's face.
Column JointProblem::divide_by_curvature(const Column& gradient, double pull) const {
  Index count = 0;
  for (const PooledUnit& unit : units_) count += columns_of(unit.hull.directions());
  if (count == 0) return pull * gradient;
  if (count < static_cast<Index>(force_.size())) {  // the smaller system, by Woodbury's identity
    Dense all = Dense::Zero(force_.size(), static_cast<Eigen::Index>(count));
    for (const PooledUnit& unit : units_) {
      const Dense& directions = unit.hull.directions();
      count -= columns_of(directions);
      for (Index t = 0; t < unit.rows.size(); ++t)
        all.row(unit.rows[t]).segment(count, directions.cols()) =
            unit.share * std::sqrt(periods_of(unit)) * directions.row(t);
    }
    const Dense inner = product(all.transpose(), all) + Dense::Identity(all.cols(), all.cols()) / pull;
    return pull * (gradient - all * solve_symmetric(inner, all.transpose() * gradient));
  }
  Dense curvature = Dense::Identity(force_.size(), force_.size()) / pull;
  for (const PooledUnit& unit : units_) {
    const Dense& directions = unit.hull.directions();
    const Dense projector = product(directions, directions.transpose()) * (unit.share * unit.share * periods_of(unit));
    for (Index t = 0; t < unit.rows.size(); ++t) {
      for (Index s = t; s < unit.rows.size(); ++s) curvature(unit.rows[s], unit.rows[t]) += projector(s, t);
    }
  }
  return solve_symmetric(curvature, gradient);
}

// Solves  force / pull = m + shift.  The difference is the gradient of a convex function of the force.
void JointProblem::settle(double pull, const Column& shift) {
  const auto excess = [&] { return Column(force_ / pull - mean() - shift); };
  for (int step = 0; step < 200; ++step) {
    const Column start = force_;
    const Column gradient = excess();
    const Column direction = -divide_by_curvature(gradient, pull);
    const double slope = gradient.dot(direction);
    if (!move_to(start + direction) || direction.norm() * coupling_ <= tolerance::kLevel * size_) return;
    // Back along the line, until it no longer rises steeply.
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

void JointProblem::solve(double pull) {
  const Column zero = Column::Zero(force_.size());
  if (pull < pull_ || pull == 0) {
    move_to(zero);
    pull_ = 0;
  }
  const double direct = std::min(pull, kStrongestResponse / coupling_);
  while (pull_ < direct) {
    pull_ = std::min(direct, kPullStep * std::max(pull_, 1 / coupling_));
    settle(pull_, zero);
  }
  // At the fixed point of these rounds, force = pull m.
  for (int round = 0; direct < pull && round < 50; ++round) {
    const Column before = mean();
    settle(direct, force_ * (1 / direct - 1 / pull));
    // Each round moves the targets further off, and m keeps no more digits than they do.
    const double rounding = tolerance::kLastBits * coupling_ * force_.norm();
    if ((mean() - before).norm() <= tolerance::kCancelled * size_ + rounding) break;
  }
  pull_ = pull;
}

// For a convex loss, no w is lower by more than the steepest slopes towards a donor sum to.
bool JointProblem::is_optimal(double pull) const {
  const double pooled_weight = std::isinf(pull) ? 1 : pull;
  const double separate_weight = std::isinf(pull) ? 0 : 1;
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
