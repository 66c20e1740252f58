// The test of the difference between two groups' average effects.
#include "analyses/groups/groups.hpp"

#include <algorithm>
#include <cmath>

#include "analyses/placebo/assignments.hpp"
#include "analyses/placebo/exposure.hpp"
#include "analyses/placebo/placebo.hpp"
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

// A placebo's statistic is z + u * slope, if the groups' errors differ by u.
struct DifferenceScore {
  double z = 0;
  double slope = 0;
};

struct DifferencePlacebo {
  RefitStatus refit;
  std::vector<DifferenceScore> outcomes{};  // empty if a refit failed
};

// Errors of the two groups that differ by 1, and average to zero over their units.
std::vector<UnitEffect> unit_difference(const Design& first, const Design& second) {
  const double share =
      static_cast<double>(second.treated.size()) / static_cast<double>(first.treated.size() + second.treated.size());
  std::vector<UnitEffect> effects(first.panel->units.size());
  for (const TreatedUnit& each : first.treated) effects[each.unit] = {.schedule = each.schedule.get(), .size = -share};
  for (const TreatedUnit& each : second.treated)
    effects[each.unit] = {.schedule = each.schedule.get(), .size = 1 - share};
  return effects;
}

// By how much the effects move a placebo's average effect.
double mean_exposure(const Design& design, const Estimate& placebo, const std::vector<UnitEffect>& effects,
                     Index outcome) {
  double total = 0;
  double periods = 0;
  for (const UnitEstimate& unit : placebo.units) {
    const auto after = static_cast<Eigen::Index>(unit.schedule().post_periods());
    total += unit.treated.weight * exposure(design, unit, effects, EffectShape::constant, outcome).tail(after).sum();
    periods += unit.treated.weight * static_cast<double>(after);
  }
  return total / periods;
}

DifferencePlacebo score_difference(const Design& untreated, const Roles& roles,
                                   const std::array<const Design*, 2>& groups, const std::vector<UnitEffect>& effects,
                                   const std::string& label) {
  std::vector<Estimate> estimates;
  DifferencePlacebo score;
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

  for (Index outcome = 0; outcome < untreated.outcomes.size(); ++outcome) {
    const ScaledEffect difference = scaled_difference(estimates[0], estimates[1], outcome);
    const double moved = mean_exposure(untreated, estimates[1], effects, outcome) -
                         mean_exposure(untreated, estimates[0], effects, outcome);
    score.outcomes.push_back(
        {.z = difference.score(), .slope = difference.scale() > difference.noise ? moved / difference.scale() : 0});
  }
  return score;
}

// The largest error u >= 0 on this side (1 or -1) for which the placebo is as extreme as the study: |z + side u slope|
// >= u / scale.
double reach_of(const DifferenceScore& score, double side, double scale) {
  if (at_least(std::abs(score.slope) * scale, 1)) return kInfinity;
  return std::abs(score.z) / (1 / scale - std::copysign(1.0, score.z) * side * score.slope);
}

// The hypothesis that the true difference is t leaves the error u = d - t in the data. It is kept if at least `rank`
// placebos are then as extreme as the study.
OutcomeInterval invert_difference(const ScaledEffect& own, const std::vector<DifferenceScore>& scores, Index rank) {
  const double difference = own.effect;
  const auto margin = [&](double side) {
    Vector reaches;
    for (const DifferenceScore& score : scores) reaches.push_back(reach_of(score, side, own.scale()));
    std::ranges::sort(reaches, std::greater{});
    return reaches[rank - 1];
  };
  Index as_large = 0;
  Index as_high = 0;
  Index as_low = 0;
  for (const DifferenceScore& score : scores) {
    const double z = score.z + difference * score.slope;
    as_large += at_least(reach_of(score, std::copysign(1.0, difference), own.scale()), std::abs(difference)) ? 1 : 0;
    as_high += at_least(z, own.score()) ? 1 : 0;
    as_low += at_least(-z, -own.score()) ? 1 : 0;
  }
  Interval range{.lower = difference - margin(1), .upper = difference + margin(-1)};
  if (as_large >= rank) range.include(0);  // a tie within rounding counts against the difference
  return {.own = own,
          .average_effect = range,
          .p_value = rank_share(1 + as_large, scores.size()),
          .p_greater = rank_share(1 + as_high, scores.size()),
          .p_less = rank_share(1 + as_low, scores.size())};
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
  const std::vector<UnitEffect> effects = unit_difference(first.design, second.design);
  auto scores = parallel_map(baseline.workers, "groups", assignments.size(), [&](Index draw) {
    return score_difference(untreated, assignments.roles(draw), {&first.design, &second.design}, effects,
                            fmt::format("draw {}", draw + 1));
  });
  report_refits("groups", refits_of(scores), baseline.warnings);
  std::erase_if(scores, [](const DifferencePlacebo& score) { return score.outcomes.empty(); });
  if (scores.size() < 2) throw NotApplicable("it needs at least two placebos. Add donors");

  Warnings of_level;
  const AttainedLevel attained = attainable_level(options.level, scores.size() + 1, "groups", "assignments", of_level);
  merge_warnings(baseline.warnings, of_level);
  const double widening = placebo_widening(both, together);
  AverageInterval result{.level = attained.level, .placebos = scores.size()};
  for (Index outcome = 0; outcome < both.outcomes.size(); ++outcome) {
    const ScaledEffect own = scaled_difference(*first.estimate, *second.estimate, outcome);
    if (own.scale() <= own.noise)
      throw NotApplicable("both groups are fitted exactly, which leaves no noise to scale it by");
    std::vector<DifferenceScore> placebos;
    for (const DifferencePlacebo& score : scores)
      placebos.push_back({.z = widening * score.outcomes[outcome].z, .slope = score.outcomes[outcome].slope});
    result.outcomes.push_back(invert_difference(own, placebos, attained.rejecting_ranks));
  }
  const auto is_unbounded = [](const OutcomeInterval& each) {
    return std::isinf(each.average_effect.upper - each.average_effect.lower);
  };
  if (std::ranges::any_of(result.outcomes, is_unbounded)) {
    warn(baseline.warnings, WarningCode::interval_unbounded,
         "groups: the interval for the difference between {} and {} is unbounded, as too many placebos contain these "
         "groups' own units, or have no noise. Use larger groups, more donors or a lower level.",
         in_quotes(second.group.name), in_quotes(first.group.name));
  }
  return result;
}

}  // namespace synthctl
