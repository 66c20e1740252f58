#pragma once

#include <optional>

#include "search/scaled_problem.hpp"

/// Cuts that a weight floor implies without any further assumption. See "Tangents" in docs/exact-search.md.
namespace synthctl {

/// For each predictor, an interval that holds its mismatch r_m.
using Ranges = std::vector<Interval>;

/// X in the units to which the floor applies: the predictors' scaling is undone, up to one common factor.
struct UnscaledPredictors {
  explicit UnscaledPredictors(const ScaledProblem& problem);

  /// The mismatches of these weights.
  [[nodiscard]] Vector times(const SparseWeights& weights) const;

  double common_unit;  ///< the factor that is left: the original X is `rows` times this
  Vector units;        ///< what each row of the scaled X is multiplied by
  Matrix rows;
  double floor;
};

/// The cut from the multipliers alpha that comes closest to excluding w, or nothing if it does not exclude w. The
/// multipliers may be any that are negative only for tight donors. The ranges are in the units of `predictors`.
///
/// Let g = sum_j alpha_j X_j and gamma = sum_j alpha_j. A witness has u'g >= gamma mu, with u_m = v_m r_m and mu = u'r:
///
///     sum_m v_m r_m (g_m - gamma r_m) >= 0.
///
/// For any slope c_m, let b_m be the largest value of v r (g_m - gamma r) - c_m r over f <= v <= 1 and r in its range.
/// Each term of the sum is then at most c_m r_m + b_m, and so c'r + sum_m b_m >= 0. The b_m are rounded upwards.
std::optional<Cut> tangent_cut(const UnscaledPredictors& predictors, const Ranges& ranges, SparseWeights alpha,
                               const SparseWeights& weights);

}  // namespace synthctl
