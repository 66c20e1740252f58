#include "design/cohorts.hpp"

#include <algorithm>

#include "spec/periods.hpp"

namespace synthctl {
namespace {

// Empty if the unit has no outcome at all.
Indices own_record(const Design& design, Index unit, Indices periods) {
  const Indices given = design.panel->observed_periods(design.outcomes.front(), {unit}, periods);
  std::erase_if(periods,
                [&](Index period) { return given.empty() || period < given.front() || period > given.back(); });
  return periods;
}

void check_schedule(const Design& design, const Schedule& schedule, Index unit, bool may_lie_ahead, FaultList& faults) {
  const TimeAxis& axis = design.panel->axis;
  const std::string who =
      fmt::format("{} is treated from {}", in_quotes(design.unit_name(unit)), axis.label(schedule.start));
  if (schedule.pre_periods() < kLeastPrePeriods) {
    faults.add(fmt::format("{}, which leaves too few periods before it: {}, where at least {} are needed.", who,
                           schedule.pre_periods(), kLeastPrePeriods),
               design.spec->has_treatment_in_data()
                   ? R"(Widen "period", or leave such units out with "donors": {"exclude": [...]}.)"
                   : R"(Check "treatment_start" and "period".)");
    if (!schedule.anticipated.empty()) faults.advise("The periods of \"anticipation\" do not count as before.");
  } else if (!schedule.has_begun() && !may_lie_ahead) {
    faults.add(fmt::format("{}, but the analysed periods end in {}.", who,
                           axis.label((schedule.anticipated.empty() ? schedule.periods : schedule.anticipated).back())),
               R"(Check "treatment_start" and "period".)");
  }
}

Indices wanted_periods(const Design& design, Index start, const Indices& observed, Warnings& warnings) {
  const Spec& spec = *design.spec;
  Indices wanted = find_periods(*spec.period, design.panel->axis, start, "period", warnings);
  if (spec.horizon) wanted.erase(std::ranges::upper_bound(wanted, start + *spec.horizon), wanted.end());
  const Indices skipped = without(wanted, observed);
  if (!skipped.empty()) {
    warn(warnings, WarningCode::periods_skipped, "No unit has an outcome in {}; these periods are not analysed.",
         design.panel->axis.describe(skipped));
  }
  return intersection(wanted, observed);
}

}  // namespace

std::vector<Cohort> find_cohorts(const Design& design, const Assignment& units, const Indices& observed,
                                 Warnings& warnings) {
  std::map<Index, Indices> wanted;  // by start
  std::map<std::array<Index, 4>, Cohort> cohorts;
  FaultList faults;
  Names short_records;
  for (const auto& [unit, start, end] : units.treated) {
    if (!wanted.contains(start)) wanted[start] = wanted_periods(design, start, observed, warnings);
    Indices periods = wanted[start];
    periods.erase(std::ranges::lower_bound(periods, end), periods.end());
    Cohort own{{.start = start,
                .periods = own_record(design, unit, periods),
                .fit = {},
                .predictors = {},
                .model_periods = {},
                .explain_periods = {},
                .end = end}};
    own.is_short = own.schedule.periods.size() < periods.size();
    if (own.schedule.periods.empty()) own.schedule.periods = periods;  // to be reported as missing
    if (own.is_short) {
      short_records.push_back(
          fmt::format("{} ({})", printable(design.unit_name(unit)), design.panel->axis.describe(own.schedule.periods)));
    }
    own.schedule.set_start(start, design.spec->anticipation.value_or(0));
    const bool may_lie_ahead =
        design.spec->may_look_ahead() && !periods.empty() && units.earliest_start() > periods.back();
    check_schedule(design, own.schedule, unit, may_lie_ahead, faults);
    if (own.is_short && !faults.empty())
      faults.advise("A treated unit is analysed only from its first outcome to its last.");
    if (faults.empty()) cohorts.try_emplace(own.schedule.key(), own).first->second.units.push_back(unit);
  }
  faults.raise(design.spec->source);
  if (!short_records.empty()) {
    warn(warnings, WarningCode::short_record,
         "Treated units that enter the data late or leave early are analysed over the periods that they have: {}.",
         listing(short_records, 20));
  }
  std::vector<Cohort> result;
  for (auto& cohort : cohorts) result.push_back(std::move(cohort.second));
  return result;
}

}  // namespace synthctl
