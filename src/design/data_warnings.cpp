#include "design/data_warnings.hpp"

#include <algorithm>
#include <array>

#include "design/periods.hpp"

namespace synthctl {
namespace {

// The World Bank, Eurostat and the OECD list groups among their countries.
bool names_an_aggregate(const std::string& unit) {
  constexpr std::array<std::string_view, 9> kGroups{"euro area", "european union", "eu27",       "eu28",        "oecd",
                                                    " income",   "sub-saharan",    " & pacific", " & caribbean"};
  const std::string name = fold(unit);
  return names_a_total(name) ||
         std::ranges::any_of(kGroups, [&](std::string_view group) { return name.find(group) != std::string::npos; });
}

// -99, -999 and so on, in a variable that is otherwise never negative.
void warn_of_codes(const Design& design, const Source& source, Warnings& warnings) {
  const Panel& panel = *design.panel;
  std::string first;
  for (Index k = 0; k < design.donors.size() + design.treated.size(); ++k) {
    const Index unit = k < design.donors.size() ? design.donors[k] : design.treated[k - design.donors.size()].unit;
    for (const Index period : source.periods) {
      const double value = panel.value(unit, period, source.variable);
      if (!(value < 0)) continue;
      const std::string text = exact_text(value);
      if (text.find_first_not_of("-9") != std::string::npos || text.size() < 3) return;
      if (first.empty()) {
        first =
            fmt::format("{}: {} is {}", panel.place(unit, period), in_quotes(panel.variables[source.variable]), text);
      }
    }
  }
  if (!first.empty()) {
    warn(warnings, "missing_code", "{}, which looks like a code for a missing value. If so, list it in read.missing.",
         first)
        .doubt = "a code for missing values seems to be read as a number";
  }
}

void warn_of_uneven_steps(const Schedule& schedule, const TimeAxis& axis, Warnings& warnings) {
  Vector steps;
  for (Index k = 1; k < schedule.periods.size(); ++k) {
    steps.push_back(axis.times[schedule.periods[k]].start - axis.times[schedule.periods[k - 1]].start);
  }
  const double usual = median(steps);
  // Weekends, and the turn of the year in codes such as 199012, are not gaps.
  if (axis.times[0].kind == TimeKind::date ? usual < 7 : axis.times[0].start > 100'000) return;
  const auto wide = std::ranges::find_if(steps, [&](double step) { return step > 1.5 * usual; });
  if (wide == steps.end()) return;
  const Index after = static_cast<Index>(wide - steps.begin());
  warn(warnings, "uneven_periods",
       "The periods are unevenly spaced: {} is followed by {}. Each period counts once, whatever its length.",
       axis.label(schedule.periods[after]), axis.label(schedule.periods[after + 1]));
}

void warn_of_periods(const Design& design, Warnings& warnings) {
  for (const Schedule* schedule : design.schedules()) {
    const auto is_late = [&](const Indices& periods) { return !periods.empty() && periods.back() >= schedule->start; };
    Names late;
    Names overlapping;
    if (is_late(schedule->fit)) {
      late.emplace_back(design.spec->method->cross_validates ? "validation_period" : "fit_period");
    }
    if (is_late(schedule->model_periods) || is_late(schedule->explain_periods)) late.emplace_back("outcome_model");
    for (const PredictorPlan& predictor : schedule->predictors) {
      if (is_late(predictor.main.periods) || (predictor.training && is_late(predictor.training->periods))) {
        late.push_back(in_quotes(predictor.name()));
      }
      if (predictor.training && !intersection(predictor.training->periods, schedule->fit).empty()) {
        overlapping.push_back(in_quotes(predictor.name()));
      }
    }
    Warnings found;
    if (!late.empty()) {
      warn(found, "uses_treated_periods",
           "Treated periods (from {} on) are used by {}, so the treatment can influence the weights.",
           design.panel->axis.label(schedule->start), listing(late));
    }
    if (!overlapping.empty()) {
      warn(found, "training_overlap",
           "The training period overlaps the validation period for {}, so the validation is not out of sample.",
           listing(overlapping));
    }
    warn_of_uneven_steps(*schedule, design.panel->axis, found);
    merge_warnings(warnings, found);
  }
}

}  // namespace

void warn_of_data(const Design& design, Warnings& warnings) {
  for (const Index unit : design.donors) {
    if (!names_an_aggregate(design.unit_name(unit))) continue;
    warn(warnings, "total_as_donor",
         "The donor {} looks like a total or a group, which may include the treated unit. If so, exclude it in "
         "\"donors\".",
         in_quotes(design.unit_name(unit)))
        .doubt = "a donor looks like a total that includes the treated unit";
  }
  for (const Index outcome : design.outcomes) warn_of_codes(design, {outcome, design.schedule().periods}, warnings);
  for (const PredictorPlan& predictor : design.schedule().predictors) {
    warn_of_codes(design, predictor.main, warnings);
    if (predictor.training) warn_of_codes(design, *predictor.training, warnings);
  }
  warn_of_periods(design, warnings);
}

}  // namespace synthctl
