#pragma once

#include <optional>

#include "search/scaled_problem.hpp"

namespace synthctl {

struct LimitedSolution {
  Vector weights;           ///< empty if none was found
  bool is_settled = false;  ///< some were found, or a checked bound says that there are none
  Index nodes = 0;
};

/// Every donor open, and every mismatch zero.
Marks all_matched(const ScaledProblem& problem);

/// The attainable w with the least loss, among those that meet the problem's limits and have a loss below `ceiling`.
/// Inside the hull, and without predictors, every w with Xw = 0 counts as attainable.
LimitedSolution search_within_limits(const ScaledProblem& problem, double ceiling, bool is_inside,
                                     std::optional<Index> node_limit);

}  // namespace synthctl
