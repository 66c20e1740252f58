// The analysis `sparse`. For each number of donors, it finds the subset with the least inner loss at the fitted
// predictor weights, or with the best outcome fit if the method has no predictor weights.
#include <algorithm>

#include "analyses/refit.hpp"
#include "analyses/refit_display.hpp"
#include "methods/problems.hpp"
#include "search/best_subset.hpp"
#include "search/inner_problem.hpp"

namespace synthctl {
namespace {

struct SparseOptions {
  Index max_size = 10;
  Index node_limit = 50'000;
  Detail detail = Detail::full;

  Keys keys() {
    return {{{"max_size", "The largest size, if so many donors are in use.", kCount}, &max_size},
            {{"node_limit", "The most nodes for each size.", kCount}, &node_limit},
            detail_key(detail)};
  }
};

struct SparseControl {
  Index size = 0;
  double loss = 0;  ///< of the inner problem
  Refit refit;      ///< its status is `fixed` if the subset is proved best, else `limit`
};

std::vector<SparseControl> analyse_sparse(const Baseline& baseline) {
  const Fit& full = baseline.only_unit().fit;
  Spec tuned = *baseline.design.spec;
  if ((!full.predictor_weights && full.outcome_fit_pool.empty()) ||
      (full.details && full.details->hold_tuning(tuned))) {
    throw NotApplicable(
        "it minimises the predictors' or the outcome's mismatch, and this method's weights come from something else");
  }
  const auto& options = baseline.options<SparseOptions>();
  const Study study = make_study(baseline.design, baseline.design.treated.front());
  const NestedProblem problem = nested_problem(study, main_rows(study));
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
    Estimate estimate{.units = {describe_fit(study, std::move(fit))}, .warnings = {}};
    estimate.warnings = estimate.units.front().fit.warnings;
    return SparseControl{.size = k + 1,
                         .loss = best.loss,
                         .refit = {.label = counted(k + 1, "donor"), .estimate = std::move(estimate), .error = ""}};
  });
  report_refits("sparse", refits_of(controls), baseline.warnings);
  return controls;
}

// A control that fits far worse than the study's is no rival to it, whatever its effect.
Answer sparse_answer(const std::vector<SparseControl>& runs, Index in_use, const Effects& study) {
  constexpr double kRivalRmspe = 2;
  Interval effects;
  for (const SparseControl& run : runs) {
    const Effects own = run.refit.estimate->effects();
    if (run.size < in_use && own.pre_rmspe <= kRivalRmspe * study.pre_rmspe + study.noise)
      effects.include(own.average_effect);
  }
  if (effects.lower > effects.upper)
    return {.result = "No smaller control fits nearly as well", .verdict = Verdict::cannot_tell};
  return judge_other_effects("Close fits give " + effects_text(effects, study), effects, study, "with fewer donors");
}

void present_sparse(const std::vector<SparseControl>& runs, Presentation& out) {
  RefitSet set{
      .name = "sparse", .labels = {{"size", "loss"}}, .detail = out.spec().analyses.find<SparseOptions>()->detail};
  for (const SparseControl& run : runs) set.add({run.size, run.loss}, run.refit);
  present_refit_list(out, set, "Sparse synthetic controls", "Size");
  const Index in_use = nonzero_positions(out.unit().fit.donor_weights).size();
  out.answer(sparse_answer(runs, in_use, out.estimate.effects()));
  draw_refit_paths(out, set, "The best synthetic controls with fewer donors.", std::min(runs.size(), in_use - 1), "");
}

}  // namespace

extern const AnalysisInfo kSparse{.name = "sparse",
                                  .meaning = "The best synthetic control of each size.",
                                  .question = "Does it hold with fewer donors?",
                                  .run = run_with<analyse_sparse, present_sparse>,
                                  .options = Options::of<SparseOptions>,
                                  .figures = {"sparse"}};

}  // namespace synthctl
