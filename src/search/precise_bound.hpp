#pragma once

#include "search/dual_bound.hpp"
#include "search/scaled_problem.hpp"

/// Lower bounds from solves in extended precision, for nodes whose bound in doubles falls short in its check.
namespace synthctl {

/// A bound on |Zw| that DualBound has evaluated, with the solution that it came from.
struct CheckedBound {
  double value = 0;
  SparseWeights weights{};    ///< approximately the node's minimiser
  Multipliers multipliers{};  ///< its y is Zw for ScaledProblem::short_outcomes
};

/// A node's bound from a solve in extended precision. It tries several penalties until the bound reaches `wanted`, and
/// returns the best. `guess` is a starting point, which only saves time.
CheckedBound precise_bound(const ScaledProblem& problem, const Marks& marks, const Cuts& cuts,
                           const SparseWeights& guess, double wanted);

/// The status and checked lower bound of weights that are said to minimise |Zw| over the whole simplex.
SearchReport check_outcome_fit(const Matrix& outcomes, Values weights);

}  // namespace synthctl
