#pragma once

#include <cstdint>

#include "search/nested_problem.hpp"

namespace synthctl {

struct HeuristicOptions {
  /// The least ratio of the smallest to the largest weight. Below this default, doubles lose the lighter predictors.
  double floor = 1e-10;
  std::uint64_t seed = 1;
  /// Solves of the inner problem to spend on random starts. A count, so that results do not depend on the machine.
  Index evaluations = 0;
  /// Predictor weights to start from before any random ones.
  std::vector<Vector> starts{};
  /// Ends the search once the RMSPE is this low.
  double good_enough = 0;
};

/// Enough evaluations for a thorough search of a small problem, and some tenths of a second on a large one.
Index default_evaluations(const NestedProblem& problem);

/// NLopt's gradient methods over log v, from many starts. Returns the best v found, with sum 1.
Vector search_heuristically(const NestedProblem& problem, const HeuristicOptions& options);

}  // namespace synthctl
