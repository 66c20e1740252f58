#include "search/limited_search.hpp"

#include "search/branch_and_bound.hpp"

namespace synthctl {
namespace {

// Inside the hull the attainable set is convex, so one node covers it.
LimitedSolution search_one_node(const ScaledProblem& problem, double ceiling) {
  const Marks marks = all_matched(problem);
  const auto rules_out = [&](double bound) { return bound >= ceiling * (1 - tolerance::kProofGap); };
  Relaxation relaxation(problem);
  SparseWeights rough;
  relaxation.load(marks, {}, {});
  if (rules_out(relaxation.solve(rough))) return {.weights = {}, .is_settled = true};
  const auto fit = relaxation.solve_exactly(marks, rough);
  if (fit && problem.loss(fit->weights) < ceiling) return {.weights = fit->weights, .is_settled = true};
  return {.weights = {}, .is_settled = rules_out(relaxation.solve_precisely(marks, rough, ceiling).value)};
}

}  // namespace

Marks all_matched(const ScaledProblem& problem) {
  Marks marks(problem.donors(), Mark::open);
  marks.resize(problem.subjects(), Mark::zero);
  return marks;
}

LimitedSolution search_within_limits(const ScaledProblem& problem, double ceiling, bool is_inside,
                                     std::optional<Index> node_limit) {
  if (is_inside) return search_one_node(problem, ceiling);
  Incumbent incumbent(problem, ceiling);
  const TreeSearch search = search_tree(problem, incumbent, node_limit);
  return {.weights = incumbent.weights(),
          .is_settled = incumbent.exists() || incumbent.meets(search.bound),
          .nodes = search.nodes};
}

}  // namespace synthctl
