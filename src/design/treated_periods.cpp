#include "design/treated_periods.hpp"

#include <algorithm>
#include <cmath>

#include "design/short_records.hpp"
#include "design/unit_columns.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

// An excluded period is blank in the prepared panel, so there the values that were read decide.
bool has_outcome_in_file(const Design& design, Index unit, Index period) {
  if (!std::isnan(design.observed(unit, period))) return true;
  const Panel& as_read = *design.stages.as_read;
  return std::ranges::binary_search(design.stages.limits.excluded, period) &&
         std::ranges::any_of(design.spec->inputs_of(design.spec->outcome.front().variable),
                             [&](const std::string& name) {
                               const auto variable = find_name(as_read.variables, name);
                               return variable && !std::isnan(as_read.value(unit, period, *variable));
                             });
}

// Why a unit that is analysed goes without this treated period.
PeriodCut cut_of_period(const Design& design, const Schedule& schedule, const Indices& named, Index period) {
  const auto& horizon = design.spec->horizon;
  if (period >= schedule.end) return PeriodCut::treatment_ends;
  if (!std::ranges::binary_search(named, period)) return PeriodCut::period;
  if (horizon && period > schedule.start + *horizon) return PeriodCut::horizon;
  return std::ranges::binary_search(schedule.holes, period) ? PeriodCut::incomplete_treated : PeriodCut::period;
}

PeriodCut cut_of_unit(const Design& design, const Assignment::Treatment& treatment) {
  if (std::ranges::count(design.set_aside, treatment.unit) == 0) return PeriodCut::donors;
  return has_too_few_pre_periods(design, treatment) ? PeriodCut::min_pre_periods : PeriodCut::incomplete_treated;
}

}  // namespace

const char* key_of(PeriodCut cut) {
  constexpr std::array kKeys{"min_pre_periods", "donors", "treatment_ends", "period", "horizon", "incomplete_treated"};
  return kKeys.at(static_cast<Index>(cut));
}

std::string TreatedPeriods::left_out_text() const {
  return fmt::format("{} of the {} treated {}periods", total - analysed, total, units == 1 ? "" : "unit-");
}

TreatedPeriods count_treated_periods(const Design& design, const std::vector<Assignment::Treatment>& treatments,
                                     const std::vector<Assignment::Treatment>& later, const Panel& flags) {
  std::vector<const Schedule*> schedules(design.panel->units.size());
  for (const TreatedUnit& each : design.treated) schedules[each.unit] = each.schedule.get();
  TreatedPeriods count{.units = treatments.size() + later.size()};
  for (Index k = 0; k < count.units; ++k) {
    const bool is_later = k >= treatments.size();
    const Assignment::Treatment& treatment = is_later ? later[k - treatments.size()] : treatments[k];
    const Schedule* schedule = schedules[treatment.unit];
    Indices periods = first_indices(design.panel->axis.size());
    std::erase_if(periods, [&](Index period) { return period < treatment.start; });
    periods = without(periods, periods_switched_off(*design.spec, flags, treatment.unit, treatment.start));
    if (schedule != nullptr) {
      count.analysed += schedule->post_periods();
      periods = without(periods, schedule->periods);
    }
    std::erase_if(periods, [&](Index period) {
      return !has_outcome_in_file(design, treatment.unit, period) &&
             (schedule == nullptr || !std::ranges::binary_search(schedule->holes, period));
    });
    count.total += periods.size();
    if (periods.empty()) continue;
    if (schedule == nullptr) {
      count.left_out[is_later ? PeriodCut::period : cut_of_unit(design, treatment)] += periods.size();
      continue;
    }
    Warnings given_already;
    const Indices named =
        find_periods(*design.spec->period, design.panel->axis, treatment.start, "period", given_already);
    for (const Index period : periods) ++count.left_out[cut_of_period(design, *schedule, named, period)];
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
