#pragma once

#include <functional>
#include <memory>

#include "numerics/simplex_fit.hpp"
#include "search/weight_cone.hpp"

namespace synthctl {

struct NestedOptions {
  bool heuristic = false;  ///< use the numerical search even where the exact one applies
  std::optional<Index> node_limit{};
  std::uint64_t seed = 1;
  std::optional<double> weight_floor{};
};

/// Picks the lower tier's weights from all that give the optimal w.
using ConeChoice = std::function<std::optional<Vector>(const WeightCone&)>;

struct NestedSolution {
  Vector donor_weights{};
  Vector predictor_weights{};  ///< finite, with sum 1; a fresh solve at them gives the donor weights
  TieredWeights tiers{};
  std::shared_ptr<const WeightCone> cone{};  ///< null if rounding left it without a usable member
  SearchReport report{};
  std::optional<SimplexFit> main_step{};  ///< W(v) of the second problem
  bool inside_hull = false;
  bool unique = true;
  bool ties_settled = true;
  bool check_failed = false;  ///< the exact search's bound, or the v that is to give its w, failed its check
};

/// Solves the nested problem: exactly where that applies, else numerically from the exact search's start and bound.
/// With `main_problem`, the chosen v is also applied to that.
NestedSolution solve_nested(const NestedProblem& problem, const NestedOptions& options, const ConeChoice& choose,
                            const NestedProblem* main_problem = nullptr);

}  // namespace synthctl
