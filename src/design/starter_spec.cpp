#include "design/starter_spec.hpp"

#include <algorithm>
#include <cmath>

#include "design/data_check.hpp"
#include "design/periods.hpp"
#include "design/study.hpp"

namespace synthctl {
namespace {

constexpr Index kMostCovariates = 6;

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

bool can_predict(const Design& design, Index variable) {
  const Panel& panel = *design.panel;
  const Source source{variable, design.schedules().front()->fit};
  Indices units = design.donors;
  for (const TreatedUnit& treated : design.treated) units.push_back(treated.unit);
  FaultList faults;
  for (const Index unit : units) {
    check_cells(panel, unit, source, faults);
    if (!faults.empty() || !has_values(panel, unit, source, Aggregate::mean)) return false;
  }
  return !panel.variable_faults.contains(variable) && !is_identifier(design, source);
}

void choose_predictors(Spec& spec, const std::shared_ptr<const Panel>& panel, Names& hints) {
  Warnings ignored;
  const Design plain = bind_spec(spec, panel, ignored);
  spec.predictors.assign(1, {});
  spec.predictors.front().variable = spec.outcome.front().variable;
  spec.method = all_methods().front();
  for (Index variable = 0; variable < panel->variables.size(); ++variable) {
    if (variable != plain.outcomes.front() && can_predict(plain, variable)) {
      spec.predictors.emplace_back().variable = panel->variables[variable];
    }
  }
  const Design full = bind_spec(spec, panel, ignored);
  for (const StudyPredictor& constant : make_study(full, full.treated.front()).constant_predictors) {
    std::erase_if(spec.predictors,
                  [&](const PredictorSpec& each) { return each.variable == constant.plan->spec->variable; });
  }
  spec.predictors.resize(std::min(spec.predictors.size(), 1 + kMostCovariates));
  for (PredictorSpec& predictor : spec.predictors) predictor.period = full.spec->predictors.front().period;
  if (spec.predictors.size() < 2) {
    spec.predictors.clear();
    spec.method = &method_without_predictors();
  }
  Names others = panel->variables;
  std::erase_if(others,
                [&](const std::string& name) { return find_name(spec.panel_request().variables, name).has_value(); });
  if (!others.empty()) {
    hints.push_back(
        fmt::format("Not taken as predictors, as they are codes, constant, incomplete, not all numbers, or beyond the "
                    "first {}: {}.",
                    kMostCovariates, listing(others, 12)));
  }
  if (plain.donors.size() == plain.spec->donors.include->size()) spec.incomplete_donors = IncompleteDonors::error;
}

}  // namespace

Spec starter_spec(Spec spec, const std::shared_ptr<const Panel>& panel, Names& hints) {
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
  if (!hints.empty()) return spec;
  narrow_to_treated(spec, *panel);
  spec.incomplete_donors = IncompleteDonors::drop;
  try {
    choose_predictors(spec, panel, hints);
  } catch (const InputError& error) {
    const auto place = [](const std::string& column) { return column.empty() ? "the header" : in_quotes(column); };
    fail("{}\nUnits were taken from {} and periods from {}; --unit and --time choose others, and --set any other key.",
         error.what(), place(panel->unit_column), place(panel->time_column));
  }
  return spec;
}

}  // namespace synthctl
