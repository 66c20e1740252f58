#include "design/treated_periods.hpp"

#include <algorithm>
#include <cmath>

#include "design/short_records.hpp"
#include "design/unit_columns.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

// The periods from the start on in which the treatment is on, as far as the unit's rows or values go.
Indices treated_periods_of(const Design& design, const Assignment::Treatment& treatment, const Panel& flags,
                           Index last_outcome) {
  Index end = last_outcome + 1;
  while (end > 0 && design.panel->line(treatment.unit, end - 1) == 0 &&
         std::isnan(design.observed(treatment.unit, end - 1)))
    --end;
  Indices periods = first_indices(end);
  std::erase_if(periods, [&](Index period) { return period < treatment.start; });
  return without(periods, periods_switched_off(*design.spec, flags, treatment.unit, treatment.start));
}

// The last period in which some unit has an outcome. An excluded period is blank in the prepared panel, and counts too.
Index last_period_with_outcome(const Design& design) {
  const Indices units = first_indices(design.panel->units.size());
  Index last = design.panel->axis.size() - 1;
  while (last > 0 && !std::ranges::binary_search(design.stages.limits.excluded, last) &&
         design.stages.unadjusted->observed_periods(design.outcomes.front(), units, {last}).empty())
    --last;
  return last;
}

// Why the effect goes without this treated period. `named` are the periods that the key `period` gives to the unit.
PeriodCut cut_of_period(const Design& design, const Assignment::Treatment& treatment, const Indices& named,
                        Index period) {
  const auto& horizon = design.spec->horizon;
  if (period >= treatment.end) return PeriodCut::treatment_ends;
  if (!std::ranges::binary_search(named, period)) return PeriodCut::period;
  if (horizon && period > treatment.start + *horizon) return PeriodCut::horizon;
  return design.spec->incomplete_treated == IncompleteTreated::skip ? PeriodCut::incomplete_treated
                                                                    : PeriodCut::missing;
}

// The cut that takes out all periods of a unit that is not analysed. There is none if it merely lacks them.
std::optional<PeriodCut> cut_of_unit(const Design& design, const Assignment::Treatment& treatment) {
  if (std::ranges::count(design.set_aside, treatment.unit) == 0) return PeriodCut::donors;
  return has_too_few_pre_periods(design, treatment) ? std::optional(PeriodCut::min_pre_periods) : std::nullopt;
}

}  // namespace

const char* key_of(PeriodCut cut) {
  constexpr std::array kKeys{"min_pre_periods",    "donors", "treatment_ends", "period", "horizon",
                             "incomplete_treated", "missing"};
  return kKeys.at(static_cast<Index>(cut));
}

std::string TreatedPeriods::left_out_text() const {
  return fmt::format("{} of the {} treated {}periods", total - analysed, total, units == 1 ? "" : "unit-");
}

TreatedPeriods count_treated_periods(const Design& design, const std::vector<Assignment::Treatment>& treatments,
                                     const std::vector<Assignment::Treatment>& later, const Panel& flags) {
  std::vector<const Schedule*> schedules(design.panel->units.size());
  for (const TreatedUnit& each : design.treated) schedules[each.unit] = each.schedule.get();
  const Index last_outcome = last_period_with_outcome(design);
  TreatedPeriods count{.units = treatments.size() + later.size()};
  for (Index k = 0; k < count.units; ++k) {
    const bool is_later = k >= treatments.size();
    const Assignment::Treatment& treatment = is_later ? later[k - treatments.size()] : treatments[k];
    const Schedule* schedule = schedules[treatment.unit];
    Indices periods = treated_periods_of(design, treatment, flags, last_outcome);
    if (schedule != nullptr) {
      count.analysed += schedule->post_periods();
      count.paused += static_cast<Index>(std::ranges::lower_bound(schedule->paused, schedule->periods.back()) -
                                         schedule->paused.begin());
      periods = without(periods, schedule->periods);
    }
    count.total += periods.size();
    if (periods.empty()) continue;
    const auto whole = is_later              ? PeriodCut::period
                       : schedule == nullptr ? cut_of_unit(design, treatment)
                                             : std::nullopt;
    if (whole) {
      count.left_out[*whole] += periods.size();
      continue;
    }
    Warnings given_already;
    const Indices named =
        find_periods(*design.spec->period, design.panel->axis, treatment.start, "period", given_already);
    for (const Index period : periods) ++count.left_out[cut_of_period(design, treatment, named, period)];
  }
  count.total += count.analysed;
  return count;
}

void warn_of_dropped_periods(const Design& design, bool is_horizon_given, Warnings& warnings) {
  const TreatedPeriods& count = *design.treated_periods;
  Names causes;
  for (const auto& [cut, number] : count.left_out) {
    if (cut == PeriodCut::donors) causes.push_back(fmt::format("Units without a donor have {} of them.", number));
    if (cut == PeriodCut::treatment_ends) {
      causes.push_back(fmt::format(
          R"(The treatment resumes after it has stopped, for {} of them; "treatment_ends": "skip" counts those.)",
          number));
    }
    if (cut == PeriodCut::horizon && !is_horizon_given) {
      causes.push_back(
          fmt::format(R"(With "not_yet_treated", "horizon" is by default {}, the last event time of the last unit to )"
                      R"(start, which cuts off {} of them; set it yourself.)",
                      *design.spec->horizon, number));
    }
  }
  if (causes.empty()) return;
  warn(warnings, WarningCode::treated_periods_dropped, "The effect leaves out {}. {}", count.left_out_text(),
       join(causes, " "));
}

}  // namespace synthctl
