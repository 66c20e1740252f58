#pragma once

#include <functional>
#include <memory>

#include "numerics/simplex_fit.hpp"
#include "search/weight_cone.hpp"

/// The entry point of the search. It finds the best donor weights, and chooses predictor weights that give them.
namespace synthctl {

struct NestedOptions {
  bool heuristic = false;  ///< use the numerical search even where the exact one applies
  std::optional<Index> node_limit{};
  std::uint64_t seed = 1;
  std::optional<double> weight_floor{};
};

/// A rule that picks the lower tier's weights from the cone of all that give the optimal w. It returns nothing if it
/// fails.
using ConeChoice = std::function<std::optional<Vector>(const WeightCone&)>;

/// The optimal donor weights, with the chosen predictor weights and all that a method may need to warn of.
struct NestedSolution {
  Vector donor_weights{};
  Vector predictor_weights{};  ///< finite, with sum 1; a fresh solve at them gives the donor weights
  TieredWeights tiers{};       ///< the same predictor weights in the limit
  /// All predictor weights that give the donor weights. It is null if rounding left the cone without a usable member.
  std::shared_ptr<const WeightCone> cone{};
  SearchReport report{};
  std::optional<SimplexFit> main_step{};  ///< W(v) of `main_problem`, if one was given
  bool inside_hull = false;
  bool unique = true;
  bool ties_settled = true;
  bool check_failed = false;  ///< the exact search's bound failed its check, or no v reproduced its w
};

/// Solves the nested problem exactly where that is possible. Otherwise it searches numerically, with a start and a
/// lower bound from the exact search. Cross-validation passes its main step as `main_problem`, to which the chosen v is
/// applied.
NestedSolution solve_nested(const NestedProblem& problem, const NestedOptions& options, const ConeChoice& choose,
                            const NestedProblem* main_problem = nullptr);

}  // namespace synthctl
