#include "design/cohorts.hpp"

#include <algorithm>
#include <cmath>

#include "spec/periods.hpp"

namespace synthctl {
namespace {

// Cuts `periods` to those from the unit's first outcome to its last. A unit without any outcome keeps them all, so
// that the check of the data reports its cells as missing.
Cohort cohort_within_record(const Design& design, const Assignment::Treatment& treatment, const Indices& periods) {
  Cohort cohort{
      .schedule = {.end = treatment.end, .paused = treatment.paused, .limits = treatment.limits, .periods = periods}};
  const Indices given = design.panel->observed_periods(design.outcomes.front(), {treatment.unit}, periods);
  Schedule& schedule = cohort.schedule;
  cohort.is_short = given.empty() && !periods.empty();
  if (given.empty()) return cohort;
  if (given.front() > periods.front()) schedule.limits.first = given.front();
  if (given.back() < periods.back()) schedule.limits.until = given.back() + 1;
  cohort.is_short =
      std::erase_if(schedule.periods, [&](Index period) { return !schedule.limits.contains(period); }) > 0;
  return cohort;
}

// Under "incomplete_treated": "skip", moves the periods that the unit lacks from the schedule's periods to its holes. A
// placebo also has the holes of the unit in whose place it stands.
void skip_holes(const Design& design, const Assignment::Treatment& treatment, Schedule& schedule) {
  if (design.spec->incomplete_treated != IncompleteTreated::skip) return;
  for (const Index period : schedule.periods) {
    if (!has_period(design, treatment, period)) schedule.holes.push_back(period);
  }
  schedule.periods = without(schedule.periods, schedule.holes);
}

// Whether some hole is one only because of an outcome that has the weight 0.
bool lacks_only_reported_outcome(const Design& design, Index unit, const Indices& holes) {
  Indices needed = design.covariates;
  for (const Index outcome : design.spec->fitted_outcomes()) needed.push_back(design.outcomes[outcome]);
  return std::ranges::any_of(holes, [&](Index period) {
    return std::ranges::none_of(
        needed, [&](Index variable) { return std::isnan(design.panel->value(unit, period, variable)); });
  });
}

// Keeps at most `length` analysed periods from the start on.
void shorten_schedule(Schedule& schedule, Index length) {
  if (schedule.periods.size() <= schedule.pre_periods() + length) return;
  schedule.periods.resize(schedule.pre_periods() + length);
  schedule.limits.until = schedule.periods.back() + 1;
  std::erase_if(schedule.holes, [&](Index period) { return period >= schedule.limits.until; });
}

// Reports a schedule that has too few periods before its start, or none after it. `may_lie_ahead` allows the latter,
// for a study that is only planned.
void check_schedule(const Design& design, const Schedule& schedule, Index unit, bool may_lie_ahead, bool is_alone,
                    FaultList& faults) {
  const TimeAxis& axis = design.panel->axis;
  if (design.is_refit && (schedule.pre_periods() < kLeastPrePeriods || !schedule.has_begun()))
    fail("a start in {} leaves too few periods before or after it.", axis.label(schedule.start));
  const std::string who =
      fmt::format("{} is treated from {}", in_quotes(design.unit_name(unit)), axis.label(schedule.start));
  if (schedule.pre_periods() < kLeastPrePeriods) {
    faults.add(fmt::format("{}, which leaves too few periods before it: {}, where at least {} are needed.", who,
                           schedule.pre_periods(), kLeastPrePeriods),
               design.spec->has_treatment_in_data()
                   ? R"(Widen "period", or leave such units out with "donors": {"exclude": [...]}.)"
                   : R"(Check "treatment_start" and "period".)");
    if (!is_alone) faults.advise(R"("min_pre_periods": 2 leaves out all treated units with fewer.)");
    if (!schedule.anticipated.empty()) faults.advise("The periods of \"anticipation\" do not count as before.");
  } else if (!schedule.has_begun() && !may_lie_ahead) {
    faults.add(fmt::format("{}, but the analysed periods end in {}.", who,
                           axis.label((schedule.anticipated.empty() ? schedule.periods : schedule.anticipated).back())),
               R"(Check "treatment_start" and "period".)");
    if (!schedule.paused.empty()) faults.advise("The periods in which its treatment is off are not analysed.");
    if (!is_alone && schedule.limits.until != kNever)
      faults.advise(
          R"("incomplete_treated": "skip" leaves out the treated units that have no outcome after their start.)");
  }
}

// The periods that `period` and `horizon` ask for at this start, less those in which no unit has an outcome, which it
// adds to `skipped`.
Indices wanted_periods(const Design& design, Index start, const Indices& observed, std::set<Index>& skipped,
                       Warnings& warnings) {
  const Spec& spec = *design.spec;
  Indices wanted = find_periods(*spec.period, design.panel->axis, start, "period", warnings);
  if (spec.horizon) wanted.erase(std::ranges::upper_bound(wanted, start + *spec.horizon), wanted.end());
  std::ranges::copy(without(wanted, observed), std::inserter(skipped, skipped.end()));
  return intersection(wanted, observed);
}

}  // namespace

bool has_period(const Design& design, const Assignment::Treatment& treatment, Index period) {
  const auto is_missing = [&](Index variable) {
    return std::isnan(design.panel->value(treatment.unit, period, variable));
  };
  return std::ranges::none_of(design.outcomes, is_missing) && std::ranges::none_of(design.covariates, is_missing) &&
         !std::ranges::binary_search(treatment.holes, period);
}

std::vector<Cohort> find_cohorts(const Design& design, const Assignment& units, const Indices& observed,
                                 Warnings& warnings) {
  std::map<Index, Indices> wanted;  // by start
  std::map<Schedule::Key, Cohort> cohorts;
  FaultList faults;
  Names short_records;
  Names incomplete;
  bool are_holes_needless = false;
  std::set<Index> skipped;
  for (const Assignment::Treatment& treatment : units.treated) {
    const Index unit = treatment.unit;
    if (!wanted.contains(treatment.start))
      wanted[treatment.start] = wanted_periods(design, treatment.start, observed, skipped, warnings);
    Indices periods = without(wanted[treatment.start], treatment.paused);
    std::erase_if(periods, [&](Index period) { return period >= treatment.end || !treatment.limits.contains(period); });
    Cohort own = cohort_within_record(design, treatment, periods);
    if (own.is_short) {
      short_records.push_back(
          fmt::format("{} ({})", printable(design.unit_name(unit)), design.panel->axis.describe(own.schedule.periods)));
    }
    own.schedule.set_start(treatment.start, design.spec->anticipation.value_or(0));
    skip_holes(design, treatment, own.schedule);
    if (!own.schedule.holes.empty()) {
      incomplete.push_back(
          fmt::format("{} ({})", printable(design.unit_name(unit)), design.panel->axis.describe(own.schedule.holes)));
      are_holes_needless |= lacks_only_reported_outcome(design, unit, own.schedule.holes);
    }
    if (units.length) shorten_schedule(own.schedule, *units.length);
    const bool may_lie_ahead =
        design.spec->may_look_ahead() && !periods.empty() && units.earliest_start() > periods.back();
    check_schedule(design, own.schedule, unit, may_lie_ahead, units.treated.size() == 1, faults);
    if (own.is_short && !faults.empty())
      faults.advise("A treated unit is analysed only from its first outcome to its last.");
    if (faults.empty()) cohorts.try_emplace(own.schedule.key(), own).first->second.units.push_back(unit);
  }
  if (!faults.empty() && !design.panel->absent_periods.empty()) {
    faults.advise(fmt::format(
        R"(The file has no row for {}. Such a period counts as blank, and so does a lag of it; "fill" can fill it.)",
        design.panel->axis.describe(design.panel->absent_periods)));
  }
  faults.raise(design.spec->source);
  if (!skipped.empty()) {
    warn(warnings, WarningCode::periods_skipped, "No unit has {} in {}; these periods are not analysed.",
         design.covariates.empty() || design.spec->derive.empty() ? "an outcome" : "an outcome with its covariates",
         design.panel->axis.describe({skipped.begin(), skipped.end()}));
  }
  if (!short_records.empty()) {
    warn(warnings, WarningCode::short_record,
         "Treated units that enter the data late or leave early are analysed over the periods that they have: {}.",
         listing(short_records, 20));
  }
  if (!incomplete.empty()) {
    warn(warnings, WarningCode::incomplete_treated,
         "The periods that a treated unit lacks are left out of its fit and its effect: {}. If they are missing "
         "because of the treatment or the outcome, the effect is biased.{}",
         listing(incomplete, 20),
         are_holes_needless ? " Some lack only an outcome with the weight 0, and are lost to the other outcomes too. "
                              "Run those without it to keep them."
                            : "");
  }
  std::vector<Cohort> result;
  for (auto& cohort : cohorts) result.push_back(std::move(cohort.second));
  return result;
}

}  // namespace synthctl
