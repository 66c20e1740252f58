#pragma once

#include <optional>

#include "numerics/simplex_fit.hpp"
#include "search/nested_problem.hpp"

/// The inner problem: the donor weights W(v) that minimise sum_m v_m (Xw)_m^2 on the simplex, for given predictor
/// weights v.
namespace synthctl {

/// Solves for W(v). Ties go to the better outcome fit, and then to the smaller sum of squared weights.
SimplexFit solve_inner(const NestedProblem& problem, Values predictor_weights);

/// Solves for W(v) in the limit: the upper tier is fitted first, and then the lower tier among the ties.
SimplexFit solve_inner(const NestedProblem& problem, const TieredWeights& weights);

/// Solves for W(v) with the penalty lambda d'w added to the inner loss, where d is `distances`.
SimplexFit solve_inner(const NestedProblem& problem, Values predictor_weights, Values distances, double lambda);

/// The predictors whose mismatch at these donor weights is zero, up to rounding.
Indices matched_predictors(const PredictorMatrix& predictors, Values donor_weights);

/// A problem, and the donor weights that its inner problem should give.
struct ExpectedWeights {
  const NestedProblem* problem;
  Values donor_weights;
};

/// Finite predictor weights that give the expected donor weights.
struct Reproduction {
  Vector weights;
  bool unique = true;  ///< whether the first problem's inner minimum is unique at these weights
};

/// Finite predictor weights with sum 1, for which a fresh solve of each problem gives the expected donor weights within
/// 1e-6. The lower tier is scaled down by powers of ten until that holds. Returns nothing if it never does.
std::optional<Reproduction> reproducing_weights(const TieredWeights& weights,
                                                const std::vector<ExpectedWeights>& expected);

/// Turns tiers into finite weights: the upper tier gets 1, the largest weight of the lower tier gets `ratio`, and all
/// are then scaled to sum 1.
Vector flatten(const TieredWeights& weights, double ratio);

}  // namespace synthctl
