#pragma once

#include "base/random.hpp"
#include "search/nested_problem.hpp"

namespace synthctl::testing {

enum class Kind : std::uint8_t {
  continuous,
  categories,
  whole_outcomes,  ///< categories, with few whole-number outcomes too: ties everywhere
  twins,
  predictor_twins,  ///< the same predictors, other outcomes
  collinear,
  perfect_fit,
  heavy_tails,
  one_donor,
  one_predictor,
};
inline constexpr int kKinds = 10;

Matrix random_matrix(Random& random, Index rows, Index columns);
NestedProblem random_problem(Kind kind, Random& random, Index most_donors, Index most_predictors);
/// Weights spread over up to `decades` powers of ten.
Vector random_weights(Random& random, Index count, double decades);

/// By how much the best donor to move towards beats w in min sum weights_i (Aw)_i^2, relative to the terms involved.
/// It is at most rounding exactly when w is optimal.
double optimality_gap(const Matrix& rows, Values weights, Values row_weights = {});

}  // namespace synthctl::testing
