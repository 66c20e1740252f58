#pragma once

#include <optional>

#include "search/scaled_problem.hpp"

/// The exact search under further linear limits on the donor weights, for the analyses `near_optimal` and `audit`.
namespace synthctl {

struct LimitedSolution {
  Vector weights;           ///< empty if none was found
  bool is_settled = false;  ///< true if weights were found, or if a checked bound shows that there are none
  Index nodes = 0;
};

/// The marks of the node in which every donor is open and every mismatch is zero.
Marks all_matched(const ScaledProblem& problem);

/// The attainable w with the least loss, among those that meet the problem's limits and have a loss below `ceiling`.
/// Set `is_inside` if the treated unit is inside the donors' hull or there are no predictors. The attainable w are then
/// those with Xw = 0.
LimitedSolution search_within_limits(const ScaledProblem& problem, double ceiling, bool is_inside,
                                     std::optional<Index> node_limit);

}  // namespace synthctl
