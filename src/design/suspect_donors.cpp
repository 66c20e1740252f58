#include "design/suspect_donors.hpp"

#include <algorithm>

#include "panel/group_names.hpp"

namespace synthctl {
namespace {

// A total under any name: within half a percent of the sum of all other units, in every period.
std::optional<Index> find_sum_of_rest(const Design& design) {
  if (design.donors.size() < 4) return std::nullopt;
  const Indices units = design.all_units();
  const Index variable = design.outcomes.front();
  Indices candidates = design.donors;
  for (const Index period : design.schedule().periods) {
    double total = 0;
    for (const Index unit : units) total += design.panel->value(unit, period, variable);
    std::erase_if(candidates, [&](Index unit) {
      return !(std::abs(2 * design.panel->value(unit, period, variable) - total) < 0.0025 * std::abs(total));
    });
    if (candidates.empty()) return std::nullopt;
  }
  return candidates.front();
}

// Such as the week of the year, or a flag for holidays.
bool is_calendar_column(const Design& design, Index unit) {
  const auto is_calendar_word = [](const std::string& word) {
    return is_among(word,
                    "|year|quarter|month|week|day|date|time|period|weekday|weekend|dow|holiday|season|trend|index|id|"
                    "post|treated|treatment|");
  };
  const std::string& name = design.unit_name(unit);
  const auto has_small_steps = [&](Index each) {
    const Vector values = design.outcomes_of(each, design.schedule().periods);
    const auto is_odd = [](double value, double next) {
      return value != std::floor(value) || !(next == value || next == value + 1 || next == 0 || next == 1);
    };
    return std::ranges::adjacent_find(values, is_odd) == values.end();
  };
  const Names words = words_in(name);
  const bool by_name = std::ranges::any_of(words, is_calendar_word) &&
                       std::ranges::none_of(words_in(design.unit_name(design.treated.front().unit)), is_calendar_word);
  return by_name || (has_small_steps(unit) && !has_small_steps(design.treated.front().unit));
}

std::string quoted_units(const Design& design, const Indices& units) {
  Names names;
  for (const Index unit : units) names.push_back(in_quotes(design.unit_name(unit)));
  return listing(names, 60);
}

}  // namespace

Indices groups_among(const Panel& panel, const Indices& donors, const Indices& treated) {
  const Aggregates aggregates(panel.units);
  Indices groups = donors;
  std::erase_if(groups, [&](Index donor) {
    const auto holds = [&](Index unit) { return Aggregates::holds(panel.units[donor], panel.units[unit]); };
    return !aggregates.is_group(panel.units[donor]) && std::ranges::none_of(treated, holds);
  });
  return groups;
}

void warn_of_donors(const Design& design, Warnings& warnings) {
  Indices treated = design.all_units();
  treated.resize(design.treated.size());
  Indices groups = groups_among(*design.panel, design.donors, treated);
  if (const auto total = find_sum_of_rest(design); total && std::ranges::count(groups, *total) == 0)
    groups.push_back(*total);
  if (!groups.empty()) {
    warn(warnings, WarningCode::total_as_donor,
         "{} looks like a total or a group, which may include the treated unit. If so, list {} in \"donors\": "
         "{{\"exclude\": [...]}}.",
         groups.size() == 1 ? "The donor " + quoted_units(design, groups)
                            : "Each of the donors " + quoted_units(design, groups),
         groups.size() == 1 ? "it" : "them")
        .doubt = "a donor looks like a total that includes the treated unit";
  }
  if (design.panel->layout != Layout::column_per_unit) return;
  Indices columns = design.donors;
  std::erase_if(columns, [&](Index unit) { return !is_calendar_column(design, unit); });
  if (columns.empty()) return;
  warn(warnings, WarningCode::not_a_unit,
       "Every column but the period's is taken as a unit, but these donors look like counters or flags: {}. If so, "
       "list them in \"donors\": {{\"exclude\": [...]}}.",
       quoted_units(design, columns))
      .doubt = "a column that is no unit seems to be a donor";
}

}  // namespace synthctl
