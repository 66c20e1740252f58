#include "design/short_records.hpp"

#include <algorithm>

#include "design/cohorts.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

// The periods that the spec asks for and in which this treatment is not off, whether or not they have data.
Indices asked_periods(const Design& design, const Assignment::Treatment& treatment) {
  const Spec& spec = *design.spec;
  const Panel& panel = *design.panel;
  Warnings repeated_later;
  Indices periods =
      find_periods(spec.period.value_or(PeriodSpec{}), panel.axis, treatment.start, "period", repeated_later);
  std::erase_if(periods, [&](Index period) {
    return !treatment.limits.contains(period) || period >= treatment.end ||
           period + panel.coming_periods >= panel.axis.size() ||
           (spec.horizon && period > treatment.start + *spec.horizon);
  });
  return without(periods, treatment.paused);
}

Index count_pre_periods(const Design& design, const Assignment::Treatment& treatment) {
  if (treatment.start == 0) return 0;
  const Index anticipation = design.spec->anticipation.value_or(0);
  return static_cast<Index>(std::ranges::count_if(asked_periods(design, treatment), [&](Index period) {
    return period + anticipation < treatment.start && has_period(design, treatment, period);
  }));
}

bool lacks_all_treated_periods(const Design& design, const Assignment::Treatment& treatment) {
  if (design.spec->incomplete_treated != IncompleteTreated::skip) return false;
  Indices periods = asked_periods(design, treatment);
  std::erase_if(periods, [&](Index period) { return period < treatment.start; });
  return !periods.empty() &&
         std::ranges::none_of(periods, [&](Index period) { return has_period(design, treatment, period); });
}

}  // namespace

bool has_too_few_pre_periods(const Design& design, const Assignment::Treatment& treatment) {
  return design.spec->min_pre_periods && count_pre_periods(design, treatment) < *design.spec->min_pre_periods;
}

bool set_aside_short_records(const Design& design, Assignment& units, Warnings& warnings) {
  Names early;
  Names empty;
  std::erase_if(units.treated, [&](const Assignment::Treatment& each) {
    if (has_too_few_pre_periods(design, each)) {
      early.push_back(fmt::format("{} ({})", printable(design.unit_name(each.unit)), count_pre_periods(design, each)));
    } else if (lacks_all_treated_periods(design, each)) {
      empty.push_back(printable(design.unit_name(each.unit)));
    } else {
      return false;
    }
    units.set_aside.push_back(each.unit);
    return true;
  });
  Names reasons;
  if (!early.empty()) {
    reasons.push_back(fmt::format(R"("min_pre_periods" asks for {} before the start, and there are fewer for {}.)",
                                  counted(*design.spec->min_pre_periods, "period"), listing(early, 60)));
  }
  if (!empty.empty())
    reasons.push_back(
        fmt::format("Every treated period that would be analysed is missing for {}.", listing(empty, 60)));
  if (reasons.empty()) return false;
  if (units.treated.empty()) {
    fail("no treated unit is left. {} {}", join(reasons, " "),
         early.empty() ? R"(Check the data, "period" and "horizon".)"
                       : R"(Lower "min_pre_periods", or widen "period".)");
  }
  warn(warnings, WarningCode::treated_left_out,
       "{} Such units are no donors either, and the effect is that on the other {}.", join(reasons, " "),
       counted(units.treated.size(), "treated unit"));
  return true;
}

}  // namespace synthctl
