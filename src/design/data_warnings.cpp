#include "design/data_warnings.hpp"

#include <algorithm>
#include <map>

#include "design/suspect_donors.hpp"
#include "panel/number.hpp"
#include "preparation/derivation.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

constexpr Index kManyPostPeriods = 5;

// Warns of cells that may not mean what they were read as: codes for missing values, footnotes read as negative
// numbers, and values that the source withholds or flags.
void warn_of_cells(const Design& design, Index variable, const std::set<Index>& periods, Warnings& warnings) {
  using Kind = Panel::CellFault::Kind;
  const Panel& panel = *design.panel;
  const std::string name = in_quotes(panel.variables[variable]);
  std::map<Kind, Names> remarked;
  std::string code;
  bool has_negatives = false;
  for (const Index unit : design.all_units()) {
    for (const Index period : periods) {
      const double value = panel.value(unit, period, variable);
      const auto remark = panel.remarks.find({unit, period, variable});
      if (remark != panel.remarks.end()) {
        remarked[remark->second.kind].push_back(
            fmt::format("{} for {}", in_quotes(remark->second.text), panel.place(unit, period)));
      } else if (value < 0 && !looks_like_missing_code(value)) {
        has_negatives = true;
      } else if (value < 0 && code.empty()) {
        code = fmt::format("{}: {} is {}", panel.place(unit, period), name, exact_text(value));
      }
    }
  }
  if (!code.empty() && !has_negatives) warn_of_missing_code(warnings, code);
  if (remarked.contains(Kind::bracketed) && !has_negatives) {
    warn(warnings, WarningCode::footnote_cell,
         "{} is {}. That was read as a negative number, and no other value is one. If it refers to a footnote, list it "
         "in read.missing.",
         name, listing(remarked[Kind::bracketed], 3))
        .doubt = "a footnote seems to be read as a number";
  }
  if (remarked.contains(Kind::withheld)) {
    warn(warnings, WarningCode::withheld_cells,
         "The source withholds values of {}: {}. They were taken as missing, though such values are often the small "
         "ones.",
         name, listing(remarked[Kind::withheld], 3));
  }
  if (remarked.contains(Kind::flagged)) {
    warn(warnings, WarningCode::flagged_values,
         "The source flags values of {} as a break in the series, another definition, a forecast or unreliable: {}. "
         "They were used like any other.",
         name, listing(remarked[Kind::flagged], 3));
  }
}

void warn_of_uneven_steps(const Design& design, const Schedule& schedule, Warnings& warnings) {
  const TimeAxis& axis = design.panel->axis;
  // What the spec leaves out on purpose is no gap in the data.
  const Indices excluded = excluded_periods(*design.spec->period, axis, schedule.start, "period");
  std::set<Index> all(schedule.periods.begin(), schedule.periods.end());
  all.insert(schedule.anticipated.begin(), schedule.anticipated.end());
  all.insert(schedule.paused.begin(), std::ranges::upper_bound(schedule.paused, schedule.periods.back()));
  all.insert(schedule.holes.begin(), schedule.holes.end());
  for (const Index period : excluded) {
    if (period > schedule.periods.front() && period < schedule.periods.back()) all.insert(period);
  }
  const Indices periods(all.begin(), all.end());
  const Vector moments = axis.moments();
  Vector steps;
  for (Index k = 1; k < periods.size(); ++k) steps.push_back(moments[periods[k]] - moments[periods[k - 1]]);
  const double usual = median(steps);
  // Two kinds of wide step are no gaps: weekends and holidays in daily data, and the turn of the year in a numeric code
  // such as 201212, which is followed by 201301.
  const auto calendar = axis.calendar();
  const bool is_daily =
      calendar && calendar->front().kind == TimeKind::date && moments[0] == calendar->front().start && usual < 7;
  if (is_daily || (!calendar && axis.times[0].start > 100'000)) return;
  const auto wide = std::ranges::find_if(steps, [&](double step) { return step > 1.5 * usual; });
  if (wide == steps.end()) return;
  const auto after = static_cast<Index>(wide - steps.begin());
  warn(warnings, WarningCode::uneven_periods, "The periods are unevenly spaced: {} is followed by {}. {}",
       axis.label(periods[after]), axis.label(periods[after + 1]),
       periods[after + 1] == periods[after] + 1
           ? "Each period counts once, whatever its length."
           : "The periods between them count for event times and lags, but are not analysed.");
}

void warn_of_periods(const Design& design, Warnings& warnings) {
  for (const Schedule* schedule : design.schedules()) {
    Index last_used = 0;
    const auto is_late = [&](const Indices& periods) {
      if (!periods.empty()) last_used = std::max(last_used, periods.back());
      return !periods.empty() && periods.back() >= schedule->first_affected;
    };
    Names late;
    Names overlapping;
    if (is_late(schedule->fit)) {
      late.emplace_back(design.spec->method->cross_validates() ? "validation_period" : "fit_period");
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
      warn(found, WarningCode::uses_treated_periods,
           "Treated {}periods (from {} on) are used by {}, so the treatment can influence the weights.",
           schedule->anticipated.empty() ? "" : "or anticipating ", design.panel->axis.label(schedule->first_affected),
           listing(late));
      // Published studies often fit up to the period in which the treatment begins. One period of many hides little.
      const bool is_slight = last_used == schedule->first_affected && schedule->post_periods() >= kManyPostPeriods;
      if (!is_slight) found.back().doubt = "the fit uses treated periods, which hides some of it";
    }
    if (!overlapping.empty()) {
      warn(found, WarningCode::training_overlap,
           "The training period overlaps the validation period for {}, so the validation is not out of sample.",
           listing(overlapping));
    }
    warn_of_uneven_steps(design, *schedule, found);
    merge_warnings(warnings, found);
  }
}

// Between two surveys, `fill` interpolates even where a treatment starts, so a treated value enters earlier cells.
void warn_of_filled_surveys(const Design& design, const std::map<Index, std::set<Index>>& used, Warnings& warnings) {
  const Indices first_affected = design.stages.limits.first_affected_periods(design.panel->units.size());
  std::map<Index, Indices> units_by_variable;
  for (const FilledGap& gap : design.stages.prepared->gaps) {
    if (!gap.is_between_surveys || !gap.crosses(first_affected[gap.unit]) || !used.contains(gap.variable)) continue;
    const auto first_used = used.at(gap.variable).upper_bound(gap.before);
    if (first_used != used.at(gap.variable).end() && *first_used < first_affected[gap.unit])
      units_by_variable[gap.variable].push_back(gap.unit);
  }
  for (const auto& [variable, units] : units_by_variable) {
    warn(warnings, WarningCode::uses_treated_periods,
         "For {}, \"fill\" interpolates the last values of {} before the treatment from a value after it, as no unit "
         "has one in between. If the treatment affects that variable, it can influence the weights.",
         listing(design.unit_names(units)), in_quotes(design.panel->variables[variable]));
  }
}

}  // namespace

std::map<Index, std::set<Index>> cells_in_use(const Design& design) {
  std::map<Index, std::set<Index>> used;
  const auto add = [&](const Source& source) {
    for (const Index variable : file_variables(*design.panel, source.variable))
      used[variable].insert(source.periods.begin(), source.periods.end());
  };
  for (const Schedule* schedule : design.schedules()) {
    for (const Index outcome : design.outcomes) add({.variable = outcome, .periods = schedule->periods});
    for (const Index covariate : design.covariates) add({.variable = covariate, .periods = schedule->periods});
    for (const PredictorPlan& predictor : schedule->predictors) {
      add(predictor.main);
      if (predictor.training) add(*predictor.training);
    }
    if (!design.spec->outcome_model) continue;
    for (const CovariateSpec& covariate : design.spec->outcome_model->covariates)
      add({.variable = design.variable(covariate.variable), .periods = schedule->model_periods});
  }
  return used;
}

void warn_of_data(const Design& design, Warnings& warnings) {
  warn_of_donors(design, warnings);
  const auto used = cells_in_use(design);
  for (const auto& [variable, periods] : used) warn_of_cells(design, variable, periods, warnings);
  warn_of_filled_surveys(design, used, warnings);
  warn_of_periods(design, warnings);
}

}  // namespace synthctl
