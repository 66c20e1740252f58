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
                                  const ExactOptions& options) {
  // A count, so that results do not depend on the machine. It is some seconds of work at any size of pool.
  const Index node_limit = options.node_limit.value_or(std::max<Index>(200, 8'000'000 / (problem.donors() + 150)));
  ExactSolution result;
  Incumbent incumbent(scaled);
  double bound = 0;
  double open_bound = 0;
  for (const Rigour rigour : {Rigour::weak, Rigour::strict}) {
    BranchAndBound search(scaled, rigour, incumbent);
    result.nodes += search.run(node_limit - result.nodes);
    result.reached_limit = result.nodes == node_limit;
    const bool last = rigour == Rigour::strict || options.floor > 0 || !search.is_disputed() || result.reached_limit;
    for (int dives = 0; last && dives < 8 && search.open_bound() < incumbent.tie_threshold(); ++dives) search.dive();
    bound = std::max(bound, search.lower_bound());
    open_bound = std::max(open_bound, search.open_bound());
    if (last) break;
  }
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

// Every v matches all predictors, so the tie rule alone decides: it is the node in which every mismatch is zero.
ExactSolution search_inside_hull(const ScaledProblem& scaled) {
  Marks matched(scaled.donors(), Mark::open);
  matched.resize(scaled.subjects(), Mark::zero);
  const SimplexFit fit = fit_simplex({{&scaled.predictors}, {&scaled.outcomes}});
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
  WitnessTest test(scaled, Rigour::weak);
  if (!test.exists()) return search_inside_hull(scaled);
  // A few hidden donors are found more cheaply as they turn up.
  if (problem.donors() <= 24) return search_outside_hull(problem, scaled, options);

  const Indices visible = visible_donors(test, problem.donors());
  if (visible.empty()) return {};
  const NestedProblem reduced{{problem.predictors.rows.select_columns(visible), problem.predictors.owner},
                              problem.outcomes.select_columns(visible)};
  ExactSolution result = search_outside_hull(reduced, scaled.with_only(visible), options);
  if (!result.weights.empty()) result.weights = scatter(result.weights, visible, problem.donors());
  return result;
}

}  // namespace

ExactSolution search_exactly(const NestedProblem& problem, const ExactOptions& options) {
  const ScaledProblem scaled(problem, options.floor);
  ExactSolution first = search_scaled(problem, scaled, options);
  if (first.proved || first.reached_limit || first.weights.empty()) return first;
  // The tolerances suit an optimum of about a typical donor's size. One that is far from it gets units of its own.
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
    return found ? std::optional(TieredWeights{{}, *found}) : std::nullopt;
  }
  WitnessTest test(scaled, Rigour::strict);
  Facts facts;
  scaled.assumptions(weights, Marks(scaled.subjects(), Mark::open), facts);
  for (const Fact fact : facts) test.assume(fact);
  if (!test.exists()) return std::nullopt;
  TieredWeights tiers{{}, test.witness()};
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
