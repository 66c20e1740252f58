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
  if (improve && incumbent.exists()) try_weights(improve(problem, incumbent.weights()));
}

// The donors that some witness holds tight. The others can have no weight, and their inequalities never bind.
Indices visible_donors(WitnessTest& test, Index donors) {
  Vector visible(donors);
  for (Index j = 0; j < donors; ++j) {
    if (visible[j] != 0) continue;
    test.assume({j, Mark::tight});
    if (test.exists()) {
      visible[j] = 1;
      for (Index k = j + 1; k < donors; ++k) visible[k] += test.witness_satisfies({k, Mark::tight}) ? 1 : 0;
    }
    test.retract({j, Mark::tight});
  }
  return nonzero_positions(visible);
}

ExactSolution search_outside_hull(const NestedProblem& problem, const ScaledProblem& scaled,
                                  std::optional<Index> given_limit, const Improver& improve) {
  // A count, so that results do not depend on the machine. It is some seconds of work at any size of pool.
  const Index node_limit = given_limit.value_or(std::max<Index>(200, 8'000'000 / (problem.donors() + 150)));
  ExactSolution result;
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

}  // namespace

ExactSolution search_exactly(const NestedProblem& problem, std::optional<Index> node_limit, const Improver& improve) {
  const ScaledProblem scaled(problem);
  WitnessTest test(scaled, Rigour::weak);
  if (!test.exists()) {
    // Every v matches all predictors, so the tie rule alone decides.
    const SimplexFit fit = fit_simplex({{&scaled.predictors}, {&scaled.outcomes}});
    return {.weights = fit.weights,
            .lower_bound = problem.rmspe(fit.weights),
            .proved = true,
            .inside_hull = true,
            .unique = !fit.by_norm};
  }
  // A few hidden donors are found more cheaply as they turn up.
  if (problem.donors() <= 24) return search_outside_hull(problem, scaled, node_limit, improve);

  const Indices visible = visible_donors(test, problem.donors());
  const NestedProblem reduced{{problem.predictors.rows.select_columns(visible), problem.predictors.owner},
                              problem.outcomes.select_columns(visible)};
  ExactSolution result = search_outside_hull(reduced, scaled.with_only(visible), node_limit, improve);
  if (!result.weights.empty()) result.weights = scatter(result.weights, visible, problem.donors());
  return result;
}

}  // namespace synthctl
