#include "analyses/sparse.hpp"

#include <algorithm>

#include "estimators/shared.hpp"
#include "search/best_subset.hpp"
#include "search/inner_problem.hpp"

namespace synthctl {

std::vector<SparseControl> analyse_sparse(const Baseline& baseline) {
  const Fit& full = baseline.only_unit().fit;
  if ((!full.predictor_weights && full.outcome_fit_pool.empty()) || full.penalty) {
    throw NotApplicable(
        "it minimises the predictors' or the outcome's mismatch, and this method's weights come from something else");
  }
  const SparseSpec& options = *baseline.design.spec->analyses.sparse;
  const Study study = make_study(baseline.design, baseline.design.treated.front());
  const NestedProblem problem = main_problem(study);
  std::vector<Objective> objectives{{&problem.outcomes}};
  if (full.predictor_weights) {
    objectives.insert(objectives.begin(),
                      {&problem.predictors.rows, problem.predictors.row_weights(full.predictor_weights->values)});
  }
  const Indices pool = full.predictor_weights ? first_indices(study.donors.size()) : full.outcome_fit_pool;
  const Index in_use = nonzero_positions(full.donor_weights).size();

  auto controls = parallel_map(baseline.workers, "sparse", std::min(in_use, options.max_size), [&](Index k) {
    const BestSubset best = best_subset(objectives, pool, k + 1, options.node_limit);
    Fit fit = fixed_fit(study, best.weights, full.time_weights);
    fit.search.status = best.proved ? SearchStatus::fixed : SearchStatus::limit;
    fit.search.nodes = best.nodes;
    fit.predictor_weights = full.predictor_weights;
    if (fit.predictor_weights) fit.predictor_weights->matched = matched_predictors(problem.predictors, best.weights);
    Estimate estimate{{describe_fit(study, std::move(fit))}, {}};
    estimate.warnings = estimate.units.front().fit.warnings;
    return SparseControl{k + 1, best.loss, {counted(k + 1, "donor"), std::move(estimate), ""}};
  });
  report_runs("sparse", controls, baseline.warnings);
  return controls;
}

}  // namespace synthctl
