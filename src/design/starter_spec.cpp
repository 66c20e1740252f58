#include "design/starter_spec.hpp"

#include <algorithm>
#include <cmath>

#include "design/data_check.hpp"
#include "design/periods.hpp"

namespace synthctl {
namespace {

// From the treated unit's first outcome to its last.
void narrow_to_treated(Spec& spec, const Panel& panel) {
  if (spec.period || spec.treated.empty()) return;
  const auto unit = panel.find_unit(spec.treated.front());
  const auto outcome = find_variable(spec, panel, spec.outcome.front().variable);
  if (!unit || !outcome) return;  // binding will say so
  const Indices observed = panel.observed_periods(*outcome, {*unit}, first_indices(panel.axis.size()));
  if (observed.empty()) return;
  spec.period = {.times = {},
                 .from = time_text(panel.axis.times[observed.front()]),
                 .to = time_text(panel.axis.times[observed.back()])};
}

// A whole number that never changes within a unit and is never shared between two.
bool is_identifier(const Design& design, const Source& source) {
  Vector codes;
  for (const Index unit : design.donors) {
    const double code = design.panel->value(unit, source.periods.front(), source.variable);
    const auto is_code = [&](Index period) { return design.panel->value(unit, period, source.variable) == code; };
    if (code != std::floor(code) || !std::ranges::all_of(source.periods, is_code)) return false;
    codes.push_back(code);
  }
  std::ranges::sort(codes);
  return std::ranges::adjacent_find(codes) == codes.end();
}

// Such as a column that is 1 under treatment, or for the treated units: all donors have one value.
bool varies_among_donors(const Design& design, const Source& source) {
  const auto values_of_unit = [&](Index unit) {
    Vector values;
    for (const Index period : source.periods) values.push_back(design.panel->value(unit, period, source.variable));
    std::erase_if(values, [](double value) { return std::isnan(value); });
    return values;
  };
  return std::ranges::any_of(design.donors,
                             [&](Index unit) { return values_of_unit(unit) != values_of_unit(design.donors.front()); });
}

bool can_predict(const Design& design, Index variable) {
  const Panel& panel = *design.panel;
  const Source source{variable, design.schedules().front()->fit};
  FaultList faults;
  for (const Index unit : design.all_units()) {
    check_cells(panel, unit, source, faults);
    if (!faults.empty() || !has_values(panel, unit, source, Aggregate::mean)) return false;
  }
  return !panel.variable_faults.contains(variable) && !is_identifier(design, source) &&
         varies_among_donors(design, source);
}

Names candidate_predictors(const Design& design) {
  Names names;
  for (Index variable = 0; variable < design.panel->variables.size(); ++variable) {
    if (variable != design.outcomes.front() && can_predict(design, variable))
      names.push_back(design.panel->variables[variable]);
  }
  return names;
}

}  // namespace

Starter starter_spec(Spec spec, const std::shared_ptr<const Panel>& panel) {
  Names hints;
  if (!panel->unit_column.empty()) spec.unit = panel->unit_column;
  if (!panel->time_column.empty()) spec.time = panel->time_column;
  spec.method = &method_without_predictors();
  spec.predictor_weights.common = WeightRule::optimal;
  if (spec.outcome.empty()) {
    spec.outcome.push_back({"<outcome>"});
    hints.push_back("Choose --outcome from: " + printable(listing(panel->variables, 20)));
  }
  if (spec.treated.empty() && !spec.treatment_column) {
    spec.treated.emplace_back("<treated unit>");
    hints.push_back("Choose --treated from: " + printable(listing(panel->units, 20)));
  }
  if (!spec.treatment_start && !spec.treatment_column) {
    spec.treatment_start.emplace().common = {TimeText{"<first treated period>"}};
    hints.push_back("Choose --start from: " + panel->axis.describe(first_indices(panel->axis.size())));
  }
  if (!hints.empty()) return {std::move(spec), hints, {}};
  narrow_to_treated(spec, *panel);
  spec.incomplete_donors = IncompleteDonors::drop;
  try {
    Warnings ignored;
    const Design design = bind_spec(spec, panel, ignored);
    if (design.donors.size() == design.spec->donors.include->size()) spec.incomplete_donors = IncompleteDonors::error;
    return {std::move(spec), hints, candidate_predictors(design)};
  } catch (const InputError& error) {
    const auto place = [](const std::string& column) { return column.empty() ? "the header" : in_quotes(column); };
    fail("{}\nUnits were taken from {} and periods from {}; --unit and --time choose others, and --set any other key.",
         error.what(), place(panel->unit_column), place(panel->time_column));
  }
}

}  // namespace synthctl
