#include "run/run.hpp"

#include "analyses/fit_warnings.hpp"
#include "analyses/groups/groups.hpp"
#include "analyses/interval/scores.hpp"
#include "design/bind.hpp"

namespace synthctl {
namespace {

// The analyses that are switched on. Those that qualify the estimate itself come first, and the others keep the
// catalogue's order.
std::vector<const AnalysisSpec*> analyses_to_run(const Spec& spec) {
  std::vector<const AnalysisSpec*> analyses;
  for (const AnalysisSpec& analysis : spec.analyses) {
    if (analysis.is_on) analyses.push_back(&analysis);
  }
  std::stable_partition(analyses.begin(), analyses.end(),
                        [](const AnalysisSpec* analysis) { return analysis->info->of_estimate; });
  return analyses;
}

// An analysis that does not apply leaves a null field and a warning, and the run goes on.
Findings findings_of(const AnalysisInfo& info, const Baseline& baseline) {
  try {
    if (info.needs_treated_periods && !baseline.design.has_begun()) throw NotApplicable("the treatment has not begun");
    return info.run(baseline);
  } catch (const NotApplicable& reason) {
    warn(baseline.warnings, WarningCode::not_applicable, "There is no {} here: {}.", info.name, reason.what());
    return [name = info.name](Presentation& out) {
      out.field(name, {});
      out.answer({.result = "Does not apply here; see the warnings", .verdict = Verdict::cannot_tell});
    };
  }
}

Findings run_analysis(const AnalysisInfo& info, const Baseline& baseline) {
  baseline.workers.announce(info.name);
  return [&info, present = findings_of(info, baseline)](Presentation& out) {
    out.present_check(info.name, info.question, present);
  };
}

}  // namespace

Design checked_design(Spec spec, std::shared_ptr<const Panel> panel, Warnings& warnings) {
  Design design = bind_spec(std::move(spec), std::move(panel), warnings);
  if (!design.spec->predictor_weights.common) check_given_weights(make_study(design, design.treated.front()));
  return design;
}

Result run_spec(Spec spec, std::shared_ptr<const Panel> panel, const Workers& workers, const RunOptions& options) {
  Result result;
  result.design = checked_design(std::move(spec), std::move(panel), result.warnings);

  workers.announce("fitting");
  result.estimate = estimate(result.design, workers);
  merge_warnings(result.warnings, result.estimate.warnings);
  diagnose(result.design, result.estimate, result.warnings);

  result.highlights.effects_without_covariates = effects_without_covariates(result.design);

  SharedRefits shared;
  const auto run = [&](const AnalysisInfo& info, const Options& own) {
    result.findings.push_back(run_analysis(info, {.design = result.design,
                                                  .estimate = result.estimate,
                                                  .workers = workers,
                                                  .warnings = result.warnings,
                                                  .highlights = result.highlights,
                                                  .own = own,
                                                  .run = options,
                                                  .shared = &shared}));
  };
  for (const AnalysisSpec* analysis : analyses_to_run(result.spec())) run(*analysis->info, analysis->options);
  if (result.design.grouping && result.design.has_begun()) run(kGroups, Options::none());
  return result;
}

}  // namespace synthctl
