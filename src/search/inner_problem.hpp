#pragma once

#include <optional>

#include "numerics/simplex_fit.hpp"
#include "search/nested_problem.hpp"

namespace synthctl {

/// W(v). Ties go to the better outcome fit, then to the smaller sum of squared weights.
SimplexFit solve_inner(const NestedProblem& problem, Values predictor_weights);

/// W(v) in the limit: the upper tier is fitted first, then the lower.
SimplexFit solve_inner(const NestedProblem& problem, const TieredWeights& weights);

/// W(v) with lambda d'w added to the inner loss.
SimplexFit solve_inner(const NestedProblem& problem, Values predictor_weights, Values distances, double lambda);

/// The predictors whose mismatch at these donor weights is zero, up to rounding.
Indices matched_predictors(const PredictorMatrix& predictors, Values donor_weights);

/// A problem together with the donor weights that it is to give.
struct ExpectedWeights {
  const NestedProblem* problem;
  Values donor_weights;
};

struct Reproduction {
  Vector weights;
  bool unique = true;  ///< whether the first problem's inner minimum is
};

/// Finite weights with sum 1 for which a fresh solve of each problem gives the expected donor weights within 1e-6.
/// The lower tier is scaled down by powers of ten until it does; nothing if it never does.
std::optional<Reproduction> reproducing_weights(const TieredWeights& weights,
                                                const std::vector<ExpectedWeights>& expected);

/// The upper tier at 1 and the largest weight of the lower at `ratio`, scaled to sum 1.
Vector flatten(const TieredWeights& weights, double ratio);

}  // namespace synthctl
