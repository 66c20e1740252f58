#include "search/mismatch_ranges.hpp"

#include <algorithm>
#include <cmath>

#include "search/relaxation.hpp"

namespace synthctl {
namespace {

// The first try moves an end by this share of the way to the best fit's mismatch. If that fails, the end stays.
constexpr double kFirstStep = 0.05;
// Newton's method aims at a bound this far above the radius, and stops within three times that.
constexpr double kRoomAbove = 0.01;
constexpr int kMostRangeSteps = 6;

// The least loss beyond an end is a convex function of that end, and the cut's multiplier gives its slope. So Newton's
// method approaches the radius from above, and each of its steps is proved by its own checked bound.
std::optional<RangeEnd> move_inwards(const ScaledProblem& problem, Relaxation& relaxation, RangeEnd next,
                                     double radius) {
  const Marks open(problem.subjects(), Mark::open);
  std::optional<RangeEnd> proved;
  for (int step = 0; step < kMostRangeSteps && std::isfinite(next.end); ++step) {
    CheckedBound& beyond = next.beyond;
    relaxation.set_cuts({next.cut(problem.predictors.rows())});
    relaxation.load(open, beyond.weights, {});
    beyond.value = relaxation.solve(beyond.weights);
    if (!(beyond.value > radius && beyond.value < kInfinity)) break;
    beyond.multipliers = relaxation.multipliers();
    proved = next;
    if (beyond.value < (1 + 3 * kRoomAbove) * radius) break;
    const double slope = beyond.multipliers.cuts[0] / norm(beyond.multipliers.gaps);
    next.end -= next.side * (beyond.value - (1 + kRoomAbove) * radius) / slope;
  }
  return proved;
}

}  // namespace

Ranges widest_ranges(const ScaledProblem& problem) {
  Ranges ranges(problem.predictors.rows());
  for (Index m = 0; m < ranges.size(); ++m) {
    for (const double value : problem.predictors.row(m)) ranges[m].include(value);
  }
  return ranges;
}

std::vector<RangeEnd> narrower_ends(const ScaledProblem& problem, const Ranges& ranges, double radius) {
  Relaxation relaxation(problem);
  relaxation.set_enough(radius);
  SparseWeights best;
  relaxation.load(Marks(problem.subjects(), Mark::open), {}, {});
  std::vector<RangeEnd> ends;
  if (!(relaxation.solve(best) < radius)) return ends;
  for (Index m = 0; m < ranges.size(); ++m) {
    for (const double side : {1.0, -1.0}) {
      const double present = side > 0 ? ranges[m].upper : ranges[m].lower;
      const RangeEnd first{.predictor = m,
                           .side = side,
                           .end = present + kFirstStep * (problem.mismatch(m, best) - present),
                           .beyond = {.weights = best}};
      auto found = move_inwards(problem, relaxation, first, radius);
      if (found && side * found->end < side * present) ends.push_back(std::move(*found));
    }
  }
  return ends;
}

}  // namespace synthctl
