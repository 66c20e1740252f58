#include "search/attainment.hpp"

#include <algorithm>

#include "search/branch_and_bound.hpp"
#include "search/exact_search.hpp"
#include "search/inner_problem.hpp"
#include "search/leximin.hpp"
#include "search/limited_search.hpp"

namespace synthctl {

Vector attaining_weights(const NestedProblem& problem, Values donor_weights, double floor) {
  const Indices matched = matched_predictors(problem.predictors, donor_weights);
  std::vector<TieredWeights> candidates;
  if (floor == 0 || matched.size() == problem.predictors.count()) {
    const WeightCone cone(problem.predictors, donor_weights, problem.predictors.rows.times(donor_weights), matched, 0);
    if (const auto lower = leximin_weights(cone)) candidates.push_back(cone.tiers(*lower));
  }
  if (auto tiers = witness_weights(problem, donor_weights, floor)) candidates.push_back(std::move(*tiers));
  for (const TieredWeights& tiers : candidates) {
    if (const auto finite = reproducing_weights(tiers, {{.problem = &problem, .donor_weights = donor_weights}}))
      return finite->weights;
  }
  // No fresh solve returned these donor weights, as happens if others tie with them and the tie rule prefers those.
  return candidates.empty() ? Vector{} : flatten(candidates.front(), tolerance::kRank);
}

// This is the exact search with another loss, the distance from the target, in which the donors that the target does
// not use count as one. A donor's limit of `leeway` is added to the problem only once a solution has broken it.
RoundedMatch attainable_near(const PredictorMatrix& predictors, Values target, double leeway, double floor,
                             std::optional<Index> node_limit) {
  const Index donors = target.size();
  const auto own_weight = [&](Index j, double sign) { return scatter(Vector{sign}, {j}, donors); };
  Matrix distances;
  Vector others(donors, 1.0);
  for (const Index j : nonzero_positions(target)) {
    others[j] = 0;
    distances.append_row(own_weight(j, 1));
    for (double& entry : distances.row(distances.rows() - 1)) entry -= target[j];
  }
  const auto listed = static_cast<double>(distances.rows());
  const double farthest = std::sqrt(listed) * leeway + std::abs(1 - sum(target)) + listed * leeway;
  distances.append_row(others);
  ScaledProblem problem({.predictors = predictors, .outcomes = distances}, floor);
  const double ceiling = 1.01 * farthest / std::sqrt(listed + 1) / problem.rmspe_per_loss;
  const bool is_inside = is_inside_hull(problem);
  for (;;) {
    LimitedSolution found = search_within_limits(problem, ceiling, is_inside, node_limit);
    const Index limits = problem.limits.rows();
    for (Index j = 0; j < found.weights.size(); ++j) {
      const double side = found.weights[j] > target[j] ? 1 : -1;
      if (std::abs(found.weights[j] - target[j]) > leeway + 2 * tolerance::kNoMismatch)
        problem.limit(own_weight(j, side), side * target[j] + leeway);
    }
    if (problem.limits.rows() == limits) return {.weights = std::move(found.weights), .is_settled = found.is_settled};
  }
}

}  // namespace synthctl
