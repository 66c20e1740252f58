#pragma once

#include "base/random.hpp"
#include "search/nested_search.hpp"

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
  rounded_shares,   ///< that sum to 100, at 2 to 10 decimals or in single precision
  near_duplicates,  ///< two predictors that differ by 1e-3 to 1e-12
  outliers,         ///< a donor up to 1e15 times as large, in a predictor, the outcome or both
};
inline constexpr int kKinds = 13;

/// SYNTHCTL_TRIALS multiplies the number of random problems, for a longer search for faults.
Index trials(Index usual);
/// With the leximin choice of predictor weights.
NestedSolution solve(const NestedProblem& problem, const NestedOptions& options = {});

Matrix random_matrix(Random& random, Index rows, Index columns);
/// As in a study, identities that hold to fine rounding are made exact.
NestedProblem random_problem(Kind kind, Random& random, Index most_donors, Index most_predictors);
/// Weights spread over up to `decades` powers of ten.
Vector random_weights(Random& random, Index count, double decades);

/// The definition, by GLPK: some u and mu >= 1 hold `tight` tight, with s_m u_m >= 1 wherever the sign is not 0.
bool has_witness(const Matrix& x, const Indices& tight, const Vector& signs);
/// The bits of `mask` that are set.
Indices members(Index mask, Index size);
/// Every set of donors with every pattern of signs.
void for_each_cell(const Matrix& x, const std::function<void(const SimplexRegion&, const Vector&)>& visit);

/// By how much the best donor to move towards beats w in min sum weights_i (Aw)_i^2, relative to the terms involved.
/// It is at most rounding exactly when w is optimal.
double optimality_gap(const Matrix& rows, Values weights, Values row_weights = {});

}  // namespace synthctl::testing
