#include "analyses/groups/groups.hpp"

#include <algorithm>

#include "analyses/fit_warnings.hpp"
#include "analyses/interval/removed_gap.hpp"

namespace synthctl {
namespace {

// The options of the analysis `interval`, or null if the spec has switched it off.
const Options* options_of_interval(const Spec& spec) {
  for (const AnalysisSpec& analysis : spec.analyses) {
    if (analysis.is_on && analysis.options.get<IntervalOptions>() != nullptr) return &analysis.options;
  }
  return nullptr;
}

void add_group_interval(const Baseline& study, const Options& options, GroupRun& run) {
  Highlights unused;
  try {
    run.interval = analyse_interval({.design = run.design,
                                     .estimate = *run.estimate,
                                     .workers = study.workers,
                                     .warnings = run.warnings,
                                     .highlights = unused,
                                     .own = options});
  } catch (const NotApplicable& reason) {
    warn(run.warnings, WarningCode::not_applicable, "There is no interval here: {}.", reason.what());
  }
}

GroupRun run_group(const Baseline& study, const TreatedGroup& group) {
  GroupRun run{.group = group};
  try {
    run.design = bind_group(study.design, group, run.warnings);
    if (!run.design.has_begun()) fail("its treatment has not begun.");
    run.estimate = estimate(run.design, study.workers);
  } catch (const InputError& error) {
    run.error = without_paths(study.design, error.what());
    run.warnings.clear();
    return run;
  }
  merge_warnings(run.warnings, run.estimate->warnings);
  diagnose(run.design, *run.estimate, run.warnings);
  if (const Options* options = options_of_interval(*study.design.spec)) add_group_interval(study, *options, run);
  std::erase_if(run.warnings, [&](const Warning& warning) {
    return warning.doubt.empty() && std::ranges::count(study.warnings, warning) > 0;
  });
  return run;
}

// A group's warning is repeated among the study's if it is serious, or of a kind that the study has not raised. It
// casts no doubt on the study's own effect.
void report_group_runs(const std::vector<GroupRun>& runs, Warnings& warnings) {
  const Warnings of_study = warnings;
  std::vector<RefitStatus> refits;
  for (const GroupRun& run : runs) {
    refits.emplace_back(Refit{.label = run.group.name, .estimate = run.estimate, .error = run.error});
    for (const auto& [code, message, doubt] : run.warnings) {
      if (!doubt.empty() || !has_warning(of_study, code))
        warn(warnings, code, "In the group {}: {}", in_quotes(run.group.name), message);
    }
  }
  report_refits("groups", refits, warnings);
}

std::vector<GroupDifference> compare_groups(const Baseline& study, const std::vector<GroupRun>& runs) {
  std::vector<GroupDifference> differences;
  if (!runs.front().estimate) return differences;
  std::vector<EstimatedPart> parts;
  for (Index k = 0; k < runs.size(); ++k) {
    if (!runs[k].estimate) continue;
    parts.push_back({.design = &runs[k].design, .estimate = &*runs[k].estimate});
    if (k == 0) continue;
    GroupDifference& difference = differences.emplace_back(GroupDifference{.group = k});
    for (Index outcome = 0; outcome < study.design.outcomes.size(); ++outcome)
      difference.by_outcome.push_back(runs[k].estimate->effects(outcome).average_effect -
                                      runs.front().estimate->effects(outcome).average_effect);
  }
  const Options* options = options_of_interval(*study.design.spec);
  if (options == nullptr || differences.empty()) return differences;
  const Design untreated = without_estimated_gaps(study.design, parts);
  const Baseline baseline{.design = study.design,
                          .estimate = study.estimate,
                          .workers = study.workers,
                          .warnings = study.warnings,
                          .highlights = study.highlights,
                          .own = *options};
  for (GroupDifference& difference : differences) {
    try {
      difference.test = test_difference(baseline, untreated, runs.front(), runs[difference.group]);
    } catch (const NotApplicable& reason) {
      warn(study.warnings, WarningCode::not_applicable,
           "There is no test of the difference between {} and {} here: {}.",
           in_quotes(runs[difference.group].group.name), in_quotes(runs.front().group.name), reason.what());
    }
  }
  return differences;
}

GroupEffects analyse_groups(const Baseline& baseline) {
  GroupEffects result;
  for (const TreatedGroup& group : baseline.design.grouping->groups) result.runs.push_back(run_group(baseline, group));
  report_group_runs(result.runs, baseline.warnings);
  result.differences = compare_groups(baseline, result.runs);
  return result;
}

}  // namespace

const AnalysisInfo kGroups{.name = "groups",
                           .meaning = "The effect on each group of treated units.",
                           .question = "What is the effect in each group?",
                           .run = run_with<analyse_groups, present_groups>};

}  // namespace synthctl
