#pragma once

#include <functional>

#include "search/nested_problem.hpp"

/// The exact search for the best attainable donor weights. docs/exact-search.md explains the method.
namespace synthctl {

/// What the exact search found, and how much of it is proved.
struct ExactSolution {
  Vector weights;          ///< attainable; empty only if rounding error made every candidate fail its test
  double lower_bound = 0;  ///< a checked lower bound on the RMSPE
  Index nodes = 0;
  bool proved = false;
  bool reached_limit = false;
  bool inside_hull = false;  ///< whether every predictor can be matched at once
  bool unique = true;        ///< whether no other attainable w fits as well
  bool ties_settled = true;  ///< false if a limit ended the search among equally good w
};

/// A function that proposes other attainable weights, given the best weights of a search that ended without a proof.
using Improver = std::function<Vector(const NestedProblem& problem, Values weights)>;

/// Under a floor, most searches end within this many nodes without tangents, and sooner than they would with them.
inline constexpr Index kPlainNodes = 256;

struct ExactOptions {
  std::optional<Index> node_limit{};
  double floor = 0;  ///< the least ratio of the smallest to the largest predictor weight
  Improver improve{};
  Index plain_nodes = kPlainNodes;  ///< after how many nodes a search under a floor starts again with tangents
};

/// Solves the nested problem by branch and bound over the faces of the donors' hull and the signs of the mismatches.
/// Every row of X counts as a predictor of its own.
ExactSolution search_exactly(const NestedProblem& problem, const ExactOptions& options);

/// Some predictor weights that give these donor weights, computed from a witness as v_m = u_m / r_m. Returns nothing if
/// no witness is found, or if there is no floor and every predictor is matched.
std::optional<TieredWeights> witness_weights(const NestedProblem& problem, Values donor_weights, double floor);

}  // namespace synthctl
