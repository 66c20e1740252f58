#pragma once

#include <cstdint>

#include "search/nested_problem.hpp"

/// The numerical search over predictor weights, for problems that the exact search cannot solve or has not finished.
/// See "The numerical search" in docs/exact-search.md.
namespace synthctl {

class OuterLoss;

struct HeuristicOptions {
  /// The least ratio of the smallest to the largest weight. Below the default, the lightest predictors are lost in the
  /// rounding of doubles.
  double floor = 1e-10;
  std::uint64_t seed = 1;
  /// How many solves of the inner problem to spend on random starts. It is a count and not a time, so that results do
  /// not depend on the machine.
  Index evaluations = 0;
  /// Predictor weights to start from before any random ones.
  std::vector<Vector> starts{};
  /// The random starts are skipped if the given starts reach an RMSPE this low.
  double good_enough = 0;
};

/// Enough evaluations for a thorough search of a small problem, and some tenths of a second on a large one.
Index default_evaluations(const NestedProblem& problem);

/// One short run of SLSQP from `log_weights`, which must lie between the log of the floor and 0. Returns the best v
/// seen.
Vector descend_roughly(OuterLoss& loss, Vector log_weights, double floor);

/// Runs NLopt's local searches over log v from many starts. Returns the best v found, with sum 1.
Vector search_heuristically(const NestedProblem& problem, const HeuristicOptions& options);

}  // namespace synthctl
