#include "preparation/coming_starts.hpp"

#include <algorithm>
#include <set>

#include "base/limits.hpp"
#include "panel/coming_periods.hpp"
#include "spec/periods.hpp"

namespace synthctl {

std::shared_ptr<const Panel> with_coming_starts(const Spec& spec, std::shared_ptr<const Panel> panel) {
  if (!spec.may_look_ahead() || !spec.treatment_start) return panel;
  std::vector<TimeText> starts = spec.treatment_start->common.value_or(OneOrMore<TimeText>{});
  for (const auto& each : spec.treatment_start->each) starts.push_back(each.second);
  std::set<double> coming;
  for (const TimeText& start : starts) {
    if (is_after_data(start, panel->axis, "treatment_start")) coming.insert(coming_period(start, panel->axis).start);
  }
  if (coming.empty()) return panel;
  // The periods between the data and a start are added too, as event times and anticipation count them.
  const Times between = coming_periods(panel->axis, limits::kPeriods);
  if (!between.empty() && between.back().start < *coming.rbegin())
    fail("\"treatment_start\" lies over {} after the data. Check it.", counted(between.size(), "period"));
  const std::set<double> named = coming;
  const Time& last = panel->axis.times.back();
  const double step = between.empty() ? 0 : between[0].start - last.start;
  // Two times this close are the same period: 2012.083 stands for February, and a month may end on the 29th.
  const double slack = last.kind == TimeKind::number ? std::min(0.005, step / 10) : step / 5;
  for (const Time& time : between) {
    const auto next = named.lower_bound(time.start - slack);
    if (next != named.end() && *next > time.start + slack) coming.insert(time.start);
  }
  const auto longer = std::make_shared<Panel>(*panel);
  longer->coming_periods = coming.size();
  for (const double start : coming) longer->axis.times.push_back({.kind = last.kind, .start = start});
  for (Panel::Block& block : longer->blocks) {
    block.lines.resize(longer->axis.size());
    block.values.resize(longer->axis.size() * longer->variables.size(), kUnset);
  }
  return longer;
}

}  // namespace synthctl
