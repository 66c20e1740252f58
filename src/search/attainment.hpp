#pragma once

#include "search/nested_problem.hpp"

/// Questions about given donor weights: which predictor weights give them, and whether any give weights close to them.
/// Donor weights are called attainable if some v > 0, or a limit of such v, gives them.
namespace synthctl {

/// Finite predictor weights, with sum 1, at which the attainable `donor_weights` solve the inner problem. The result is
/// empty if none are found.
Vector attaining_weights(const NestedProblem& problem, Values donor_weights, double floor);

/// The result of attainable_near.
struct RoundedMatch {
  Vector weights;           ///< attainable; empty if none was found
  bool is_settled = false;  ///< true if weights were found, or if it is proved that there are none
};
/// Looks for attainable weights that differ from `target` by at most `leeway` in each donor.
RoundedMatch attainable_near(const PredictorMatrix& predictors, Values target, double leeway, double floor,
                             std::optional<Index> node_limit);

}  // namespace synthctl
