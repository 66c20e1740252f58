#include "design/design.hpp"

#include <algorithm>

#include "design/grouping.hpp"

namespace synthctl {

Index Schedule::pre_periods() const {
  return static_cast<Index>(std::ranges::lower_bound(periods, start) - periods.begin());
}

void Schedule::set_start(Index first_treated, Index anticipation) {
  start = first_treated;
  first_affected = start - std::min(start, anticipation);
  const auto first = std::ranges::lower_bound(periods, first_affected);
  const auto last = std::ranges::lower_bound(periods, start);
  anticipated.assign(first, last);
  periods.erase(first, last);
}

Indices Schedule::fit_rows() const {
  Indices rows;
  for (const Index period : fit) {
    rows.push_back(static_cast<Index>(std::ranges::lower_bound(periods, period) - periods.begin()));
  }
  return rows;
}

bool PanelStages::would_change_fill(const TreatedSpan& span) const {
  return prepared->depends_on(span) && std::ranges::count(limits.treated, span) == 0;
}

std::vector<const Schedule*> Design::schedules() const {
  std::vector<const Schedule*> distinct;
  for (const TreatedUnit& unit : treated) {
    if (std::ranges::count(distinct, unit.schedule.get()) == 0) distinct.push_back(unit.schedule.get());
  }
  std::ranges::sort(distinct, {}, &Schedule::key);
  return distinct;
}

Names Design::unit_names(const Indices& units) const {
  Names names;
  for (const Index unit : units) names.push_back(printable(unit_name(unit)));
  return names;
}

void Design::use_base_of(const Schedule& schedule) {
  if (!stages.by_base.empty()) panel = stages.unadjusted = panel_for(schedule);
}

double Design::rebasing_factor(Index unit, const Schedule& own, const Schedule& schedule, Index outcome) const {
  if (stages.by_base.empty() || spec->outcome[outcome].transform != OutcomeTransform::index) return 1;
  return panel_for(schedule)->value(unit, own.base_period(), outcomes[outcome]) / 100;
}

Vector Design::outcomes_of(Index unit, const Indices& periods, Index outcome) const {
  Vector values;
  for (const Index period : periods) values.push_back(panel->value(unit, period, outcomes[outcome]));
  return values;
}

double Design::covariate_part(Index unit, Index period, Index outcome) const {
  if (slopes.empty()) return 0;
  if (covariates.size() == 1) return slopes[outcome][0] * panel->value(unit, period, covariates[0]);
  Vector terms;
  for (Index k = 0; k < covariates.size(); ++k)
    terms.push_back(slopes[outcome][k] * panel->value(unit, period, covariates[k]));
  if (std::isnan(sum(terms))) return kMissing;
  std::ranges::sort(terms);  // so that the covariates' order in the spec cannot change the sum's rounding
  return sum(terms);
}

Indices Design::all_units() const {
  Indices units;
  for (const TreatedUnit& each : treated) units.push_back(each.unit);
  units.insert(units.end(), donors.begin(), donors.end());
  return units;
}

std::vector<TreatedUnit> Design::ever_treated() const {
  std::vector<TreatedUnit> all = treated;
  all.insert(all.end(), left_out.begin(), left_out.end());
  return all;
}

const Spec& Design::stored_spec() const {
  if (grouping && grouping->stored_spec) return *grouping->stored_spec;
  return spec->moves_in_time() ? *movable_spec : *spec;
}

Index Design::variable(const std::string& name) const { return find_name(panel->variables, name).value(); }

}  // namespace synthctl
