#pragma once

#include "search/dual_bound.hpp"
#include "search/scaled_problem.hpp"

namespace synthctl {

struct CheckedBound {
  double value = 0;
  SparseWeights weights{};    ///< near the node's minimum
  Multipliers multipliers{};  ///< with y = Zw, for the short Z
};

/// A node's bound from a solve in extended precision, for when that in doubles fails its check. It tries harder until
/// the bound reaches `wanted`. `guess` only saves time.
CheckedBound precise_bound(const ScaledProblem& problem, const Marks& marks, const Cuts& cuts,
                           const SparseWeights& guess, double wanted);

/// The status and checked lower bound of weights that are said to minimise |Zw| over the whole simplex.
SearchReport check_outcome_fit(const Matrix& outcomes, Values weights);

}  // namespace synthctl
