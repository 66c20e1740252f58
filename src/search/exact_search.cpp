#include "search/exact_search.hpp"

#include <algorithm>

#include "search/branch_and_bound.hpp"
#include "search/inner_problem.hpp"
#include "search/limited_search.hpp"

namespace synthctl {
namespace {

// After a search without a proof, tries the donor weights of equal predictor weights and those that `improve` proposes,
// and runs a local search from each.
void improve_unproved(const NestedProblem& problem, Incumbent& incumbent, const Improver& improve) {
  const auto try_weights = [&](const Vector& weights) {
    incumbent.offer({.weights = weights});
    incumbent.descend_from(to_sparse(weights));
  };
  try_weights(solve_inner(problem, Vector(problem.predictors.count(), 1.0)).weights);
  if (improve && incumbent.exists()) try_weights(improve(problem, incumbent.weights()));
}

ExactSolution search_outside_hull(const NestedProblem& problem, const ScaledProblem& scaled,
                                  const ExactOptions& options) {
  Incumbent incumbent(scaled);
  const auto [bound, open_bound, nodes, reached_limit] =
      search_tree(scaled, incumbent, options.node_limit, options.plain_nodes);
  ExactSolution result{.weights = {}, .nodes = nodes, .reached_limit = reached_limit};
  if (!incumbent.meets(bound)) improve_unproved(problem, incumbent, options.improve);
  if (!incumbent.exists()) {
    result.lower_bound = std::isinf(bound) ? 0 : bound * scaled.rmspe_per_loss;
    return result;
  }
  result.weights = incumbent.weights();
  result.proved = incumbent.meets(bound);
  result.unique = !incumbent.tied();
  result.ties_settled = open_bound > incumbent.cutoff();
  result.lower_bound = std::min(bound, incumbent.loss()) * scaled.rmspe_per_loss;
  return result;
}

// Inside the hull every v matches all predictors, so the tie rule alone decides. The problem is then the single node in
// which every mismatch is zero.
ExactSolution search_inside_hull(const ScaledProblem& scaled) {
  const Marks matched = all_matched(scaled);
  const SimplexFit fit = fit_simplex({{.rows = &scaled.predictors}, {.rows = &scaled.outcomes}});
  const double loss = scaled.loss(fit.weights);
  const auto is_met = [&](double bound) { return is_bound_met(bound, loss, scaled.outcomes, fit.weights); };
  double bound = 0;
  if (!is_met(bound)) {
    Relaxation relaxation(scaled);
    SparseWeights solution = to_sparse(fit.weights);
    relaxation.load(matched, solution, {});
    bound = relaxation.solve(solution);
    if (!is_met(bound))
      bound = std::max(bound, precise_bound(scaled, matched, {}, solution, loss * (1 - tolerance::kMayTie)).value);
  }
  return {.weights = fit.weights,
          .lower_bound = std::min(bound, loss) * scaled.rmspe_per_loss,
          .proved = is_met(bound),
          .inside_hull = true,
          .unique = !fit.by_norm};
}

ExactSolution search_scaled(const NestedProblem& problem, const ScaledProblem& scaled, const ExactOptions& options) {
  if (is_inside_hull(scaled)) return search_inside_hull(scaled);
  // In a small pool it is cheaper to refute hidden donors as the search meets them than to remove them all first.
  if (problem.donors() <= 24) return search_outside_hull(problem, scaled, options);

  const Indices visible = visible_donors(scaled);
  if (visible.empty()) return {};
  const NestedProblem reduced{
      .predictors = {.rows = problem.predictors.rows.select_columns(visible), .owner = problem.predictors.owner},
      .outcomes = problem.outcomes.select_columns(visible)};
  ExactSolution result = search_outside_hull(reduced, scaled.with_only(visible), options);
  if (!result.weights.empty()) result.weights = scatter(result.weights, visible, problem.donors());
  return result;
}

}  // namespace

ExactSolution search_exactly(const NestedProblem& problem, const ExactOptions& options) {
  const ScaledProblem scaled(problem, options.floor);
  ExactSolution first = search_scaled(problem, scaled, options);
  if (first.proved || first.reached_limit || first.weights.empty()) return first;
  // The tolerances assume an optimal loss of about a typical donor's. If the loss found is far from that, the search is
  // repeated with Z rescaled to suit it.
  const ScaledProblem rescaled(problem, options.floor, problem.rmspe(first.weights));
  if (rescaled.rmspe_per_loss == scaled.rmspe_per_loss) return first;
  ExactSolution second = search_scaled(problem, rescaled, options);
  second.nodes += first.nodes;
  return second.proved ? second : first;
}

std::optional<TieredWeights> witness_weights(const NestedProblem& problem, Values donor_weights, double floor) {
  const ScaledProblem scaled(problem, floor);
  const SparseWeights weights = to_sparse(donor_weights);
  if (floor > 0) {
    const auto found = FloorCutter(scaled).attaining_weights(weights);
    return found ? std::optional(TieredWeights{.upper = {}, .lower = *found}) : std::nullopt;
  }
  WitnessTest test(scaled, Rigour::strict);
  Facts facts;
  scaled.assumptions(weights, Marks(scaled.subjects(), Mark::open), facts);
  for (const Fact fact : facts) test.assume(fact);
  if (!test.exists()) return std::nullopt;
  TieredWeights tiers{.upper = {}, .lower = test.witness()};
  for (Index m = 0; m < tiers.lower.size(); ++m) {
    const double mismatch = scaled.mismatch(m, weights) * scaled.predictor_units[m] * scaled.predictor_units[m];
    tiers.lower[m] = mismatch == 0 ? 0 : tiers.lower[m] / mismatch;
    if (mismatch == 0) tiers.upper.push_back(m);
    if (mismatch != 0 && !(tiers.lower[m] > 0)) return std::nullopt;
  }
  if (tiers.upper.size() == tiers.lower.size()) return std::nullopt;
  tiers.lower = shares(std::move(tiers.lower));
  return tiers;
}

}  // namespace synthctl
