#pragma once

#include "search/nested_problem.hpp"

namespace synthctl {

/// Finite predictor weights, with sum 1, at which attainable donor weights solve the inner problem.
Vector attaining_weights(const NestedProblem& problem, Values donor_weights, double floor);

struct RoundedMatch {
  Vector weights;  ///< attainable; empty if none was found
  bool is_settled = false;
};
/// Attainable weights that differ from `target` by at most `leeway` in each donor.
RoundedMatch attainable_near(const PredictorMatrix& predictors, Values target, double leeway, double floor,
                             std::optional<Index> node_limit);

}  // namespace synthctl
