#include "search/exact_search.hpp"

#include <algorithm>

#include "search/branch_and_bound.hpp"
#include "search/inner_problem.hpp"

namespace synthctl {
namespace {

void improve_unproved(const NestedProblem& problem, Incumbent& incumbent, const Improver& improve) {
  const auto try_weights = [&](const Vector& weights) {
    incumbent.offer({.weights = weights});
    incumbent.descend_from(to_sparse(weights));
  };
  try_weights(solve_inner(problem, Vector(problem.predictors.count(), 1.0)).weights);
  if (improve && incumbent.exists()) try_weights(improve(incumbent.weights()));
}

}  // namespace

Index default_node_limit(Index donors) { return std::max<Index>(200, 9'000'000 / (donors + 150)); }

ExactSolution search_exactly(const NestedProblem& problem, Index node_limit, const Improver& improve) {
  const ScaledProblem scaled(problem);
  ExactSolution result;
  if (!WitnessTest(scaled, Rigour::weak).exists()) {
    // Every v matches all predictors, so the tie rule alone decides.
    const SimplexFit fit = fit_simplex({{&scaled.predictors}, {&scaled.outcomes}});
    return {.weights = fit.weights,
            .lower_bound = problem.rmspe(fit.weights),
            .proved = true,
            .inside_hull = true,
            .unique = !fit.by_norm};
  }

  Incumbent incumbent(scaled);
  double bound = 0;
  for (const Rigour rigour : {Rigour::weak, Rigour::strict}) {
    BranchAndBound search(scaled, rigour, incumbent);
    result.nodes += search.run(node_limit - result.nodes);
    const bool last = rigour == Rigour::strict || !search.is_disputed() || result.nodes == node_limit;
    for (int dives = 0; last && dives < 8 && search.lower_bound() < incumbent.tie_threshold(); ++dives) search.dive();
    bound = std::max(bound, search.lower_bound());
    if (last) break;
  }
  if (bound < incumbent.tie_threshold() || !incumbent.exists()) improve_unproved(problem, incumbent, improve);
  if (!incumbent.exists()) return result;

  result.weights = incumbent.weights();
  result.proved = bound >= incumbent.tie_threshold();
  result.unique = !incumbent.tied();
  result.ties_settled = bound > incumbent.cutoff();
  result.lower_bound = result.proved ? problem.rmspe(result.weights) : bound * scaled.rmspe_per_loss;
  return result;
}

}  // namespace synthctl
