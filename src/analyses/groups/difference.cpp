// The test of the difference between two groups' average effects.
#include "analyses/groups/groups.hpp"

#include <algorithm>
#include <cmath>

#include "analyses/placebo/assignments.hpp"
#include "design/data_check.hpp"

namespace synthctl {
namespace {

ScaledEffect scaled_difference(const Estimate& first, const Estimate& second, Index outcome) {
  const ScaledEffect from = scaled_effect(first, outcome);
  const ScaledEffect to = scaled_effect(second, outcome);
  return {.effect = to.effect - from.effect,
          .pre_rmspe = std::sqrt(from.scale() * from.scale() + to.scale() * to.scale()),
          .noise = from.noise + to.noise};
}

// The two groups as one design, from which assignments are drawn. Each treated unit keeps the schedule of its group's
// run, so a schedule tells the group. The donors must be untreated, and complete, in the periods of both groups.
Design both_groups(const Design& study, const Design& first, const Design& second) {
  Design both = study;
  both.treated.clear();
  both.left_out.clear();
  std::set<Index> donors;
  Index last = 0;
  for (const Design* group : {&first, &second}) {
    both.treated.insert(both.treated.end(), group->treated.begin(), group->treated.end());
    both.left_out.insert(both.left_out.end(), group->left_out.begin(), group->left_out.end());
    donors.insert(group->donors.begin(), group->donors.end());
    for (const Schedule* schedule : group->schedules()) last = std::max(last, schedule->periods.back());
  }
  const Indices first_affected = study.stages.limits.first_affected_periods(study.panel->units.size());
  both.donors.clear();
  for (const Index unit : donors) {
    if (first_affected[unit] > last && is_complete(both, unit)) both.donors.push_back(unit);
  }
  return both;
}

// The part of an assignment that has this group's starts. The units with the other group's starts take no part.
Roles roles_of_group(Roles roles, const Design& group) {
  const std::vector<TreatedUnit> own = group.ever_treated();
  std::erase_if(roles.treated, [&](const TreatedUnit& each) {
    return std::ranges::count(own, each.schedule, &TreatedUnit::schedule) == 0;
  });
  return roles;
}

PlaceboScore score_difference(const Design& untreated, const Roles& roles, const std::array<const Design*, 2>& groups,
                              const std::string& label) {
  std::vector<Estimate> estimates;
  PlaceboScore score;
  for (const Design* group : groups) {
    Roles own = roles_of_group(roles, *group);
    Refit placebo =
        own.treated.empty()
            ? Refit{.label = label, .estimate = {}, .error = "its clusters are too small to hold both groups."}
            : refit(untreated, label, {.roles = std::move(own)});
    if (!placebo.estimate) return {.refit = RefitStatus(placebo)};
    if (score.refit.proved) score.refit = RefitStatus(placebo);
    estimates.push_back(std::move(*placebo.estimate));
  }
  for (Index outcome = 0; outcome < untreated.outcomes.size(); ++outcome)
    score.outcomes.push_back(scaled_difference(estimates[0], estimates[1], outcome));
  return score;
}

}  // namespace

AverageInterval test_difference(const Baseline& baseline, const Design& untreated, const GroupRun& first,
                                const GroupRun& second) {
  const auto& options = baseline.options<IntervalOptions>();
  const Design both = both_groups(baseline.design, first.design, second.design);
  Estimate together{.units = first.estimate->units, .warnings = {}};
  together.units.insert(together.units.end(), second.estimate->units.begin(), second.estimate->units.end());
  const OtherAssignments assignments(
      {.design = both,
       .estimate = together,
       .workers = baseline.workers,
       .warnings = baseline.warnings,
       .highlights = baseline.highlights,
       .own = baseline.own},
      {.candidates = Candidates::complete, .draws = *options.draws, .seed = *options.seed});
  auto scores = parallel_map(baseline.workers, "groups", assignments.size(), [&](Index draw) {
    return score_difference(untreated, assignments.roles(draw), {&first.design, &second.design},
                            fmt::format("draw {}", draw + 1));
  });
  report_refits("groups", refits_of(scores), baseline.warnings);
  std::erase_if(scores, [](const PlaceboScore& score) { return score.outcomes.empty(); });
  if (scores.size() < 2) throw NotApplicable("it needs at least two placebos. Add donors");

  Warnings of_level;
  const AttainedLevel attained = attainable_level(options.level, scores.size() + 1, "groups", "assignments", of_level);
  merge_warnings(baseline.warnings, of_level);
  AverageInterval result{.level = attained.level, .placebos = scores.size()};
  for (Index outcome = 0; outcome < both.outcomes.size(); ++outcome) {
    const ScaledEffect own = scaled_difference(*first.estimate, *second.estimate, outcome);
    if (own.scale() <= own.noise)
      throw NotApplicable("both groups are fitted exactly, which leaves no noise to scale it by");
    Vector placebos;
    for (const PlaceboScore& score : scores) placebos.push_back(score.outcomes[outcome].score());
    result.outcomes.push_back(invert_scores(own, placebos, attained.rejecting_ranks));
  }
  return result;
}

}  // namespace synthctl
