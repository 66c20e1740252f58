#include "search/limited_search.hpp"

#include "search/branch_and_bound.hpp"

namespace synthctl {
namespace {

LimitedSolution search_one_node(const ScaledProblem& problem, double ceiling) {
  const Marks marks = all_matched(problem);
  const auto rules_out = [&](double bound) { return bound >= ceiling * (1 - tolerance::kProofGap); };
  Relaxation relaxation(problem);
  SparseWeights rough;
  relaxation.load(marks, {}, {});
  if (rules_out(relaxation.solve(rough))) return {{}, true};
  const auto fit = relaxation.solve_exactly(marks, rough);
  if (fit && problem.loss(fit->weights) < ceiling) return {fit->weights, true};
  return {{}, rules_out(relaxation.solve_precisely(marks, rough, ceiling).value)};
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
  return {incumbent.weights(), incumbent.exists() || incumbent.meets(search.bound), search.nodes};
}

}  // namespace synthctl
