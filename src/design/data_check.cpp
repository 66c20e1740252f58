#include "design/data_check.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "design/periods.hpp"

namespace synthctl {
namespace {

// Beyond this, squares and their sums would overflow.
constexpr double kLargestValue = 1e100;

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
      if (first.empty())
        first =
            fmt::format("{}: {} is {}", panel.place(unit, period), in_quotes(panel.variables[source.variable]), text);
    }
  }
  if (!first.empty())
    warn(warnings, "missing_code", "{}, which looks like a code for a missing value. If so, list it in read.missing.",
         first);
}

class DataCheck {
 public:
  explicit DataCheck(const Design& design) : design_(design), panel_(*design.panel) {}

  // Reports unusable cells, and returns what the unit lacks.
  Names check_unit(Index unit, const Schedule& schedule) {
    Names lacking;
    for (const Index outcome : design_.outcomes) {
      check_cells(unit, {outcome, schedule.periods});
      Indices holes;
      for (const Index period : schedule.periods) {
        if (std::isnan(panel_.value(unit, period, outcome))) holes.push_back(period);
      }
      const std::string name = holes.empty() ? "" : in_quotes(panel_.variables[outcome]);
      for (Index k = 0; k < holes.size() && holes.size() <= 3; ++k) {
        const bool no_row = panel_.line(unit, holes[k]) == 0;
        lacking.push_back(fmt::format("{}: the outcome {} is missing{}.", panel_.place(unit, holes[k]), name,
                                      no_row ? ", as there is no row" : ""));
      }
      if (holes.size() > 3) {
        lacking.push_back(fmt::format("{}: the outcome {} is missing in {} ({}).", panel_.place(unit, holes[0]), name,
                                      counted(holes.size(), "period"), panel_.axis.describe(holes)));
      }
    }
    for (const PredictorPlan& predictor : schedule.predictors) {
      check_predictor(unit, predictor, predictor.main, "period", lacking);
      if (predictor.training) check_predictor(unit, predictor, *predictor.training, "training period", lacking);
    }
    return lacking;
  }

  // A predictor that no unit has is one fault, not one for each unit.
  void check_predictors_exist(const Schedule& schedule) {
    for (const PredictorPlan& predictor : schedule.predictors) {
      for (const Source* source : {&predictor.main, predictor.training ? &*predictor.training : nullptr}) {
        const auto has_any = [&](Index unit) { return has_values(panel_, unit, *source, Aggregate::mean); };
        if (source == nullptr || std::ranges::any_of(design_.donors, has_any)) continue;
        absent_.push_back(source);
        const bool main = source == &predictor.main;
        faults.add(fmt::format("the predictor {} has no value for any donor in its {}period ({}).",
                               in_quotes(predictor.name()), main ? "" : "training ",
                               source->periods.empty() ? "before the data" : panel_.axis.describe(source->periods)),
                   main ? "Give such predictors a \"period\" with data."
                        : "Give such predictors a \"training\" period with data.");
      }
    }
  }

  FaultList faults;

 private:
  void check_cells(Index unit, const Source& source) { synthctl::check_cells(panel_, unit, source, faults); }

  void check_predictor(Index unit, const PredictorPlan& predictor, const Source& source, const char* which,
                       Names& lacking) {
    check_cells(unit, source);
    if (has_values(panel_, unit, source, predictor.spec->aggregate) || std::ranges::count(absent_, &source) > 0) return;
    const Index first = *std::ranges::find_if(
        source.periods, [&](Index t) { return std::isnan(panel_.value(unit, t, source.variable)); });
    lacking.push_back(fmt::format("{}: the predictor {} has {} in its {} ({}).", panel_.place(unit, first),
                                  in_quotes(predictor.name()),
                                  predictor.spec->aggregate == Aggregate::series ? "a hole" : "no value", which,
                                  panel_.axis.describe(source.periods)));
  }

  const Design& design_;
  const Panel& panel_;
  std::vector<const Source*> absent_;
};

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

}  // namespace

void check_cells(const Panel& panel, Index unit, const Source& source, FaultList& faults) {
  for (const Index period : source.periods) {
    const double value = panel.value(unit, period, source.variable);
    if (std::isinf(value)) {
      panel.report_unusable({unit, period, source.variable}, faults);
    } else if (std::abs(value) > kLargestValue || (value != 0 && std::abs(value) < 1 / kLargestValue)) {
      faults.add(fmt::format("{}: {} is {}.", panel.place(unit, period), in_quotes(panel.variables[source.variable]),
                             exact_text(value)),
                 "Values must be 0, or between 1e-100 and 1e100 in size. Rescale, or list codes in read.missing.");
    }
  }
}

bool has_values(const Panel& panel, Index unit, const Source& source, Aggregate aggregate) {
  const auto is_given = [&](Index period) { return !std::isnan(panel.value(unit, period, source.variable)); };
  return std::ranges::any_of(source.periods, is_given) &&
         (aggregate != Aggregate::series || std::ranges::all_of(source.periods, is_given));
}

void check_data(Design& design, Warnings& warnings) {
  DataCheck check(design);
  const auto schedules = design.schedules();
  for (const Schedule* schedule : schedules) check.check_predictors_exist(*schedule);
  for (const TreatedUnit& treated : design.treated) {
    for (std::string& fault : check.check_unit(treated.unit, *treated.schedule)) {
      check.faults.add(std::move(fault),
                       "A treated unit needs all its data. Fill them in, or narrow the periods in the spec.");
    }
  }
  const bool may_drop = design.spec->incomplete_donors == IncompleteDonors::drop;
  std::erase_if(design.donors, [&](Index unit) {
    for (const Schedule* schedule : schedules) {
      for (std::string& fault : check.check_unit(unit, *schedule)) {
        if (may_drop) {
          warn(warnings, "donor_dropped", "The donor {} was dropped as incomplete. {}",
               in_quotes(design.unit_name(unit)), fault);
          return true;
        }
        check.faults.add(std::move(fault),
                         "Fill in the donors' data, narrow the periods, or set \"incomplete_donors\": \"drop\".");
      }
    }
    return false;
  });
  for (const Index unit : design.donors) {
    if (!names_an_aggregate(design.unit_name(unit))) continue;
    warn(warnings, "total_as_donor",
         "The donor {} looks like a total or a group, which may include the treated unit. If so, exclude it in "
         "\"donors\".",
         in_quotes(design.unit_name(unit)));
  }
  if (design.donors.empty())
    check.faults.add("every donor is incomplete.", "Narrow \"period\" or the predictors' periods.");
  check.faults.raise(design.panel->source);
  for (const Index outcome : design.outcomes) warn_of_codes(design, {outcome, schedules.front()->periods}, warnings);
  for (const PredictorPlan& predictor : schedules.front()->predictors) {
    warn_of_codes(design, predictor.main, warnings);
    if (predictor.training) warn_of_codes(design, *predictor.training, warnings);
  }
}

void warn_of_periods(const Design& design, Warnings& warnings) {
  for (const Schedule* schedule : design.schedules()) {
    const auto is_late = [&](const Indices& periods) { return !periods.empty() && periods.back() >= schedule->start; };
    Names late;
    Names overlapping;
    if (is_late(schedule->fit))
      late.emplace_back(design.spec->info().cross_validates() ? "validation_period" : "fit_period");
    if (is_late(schedule->model_periods) || is_late(schedule->explain_periods)) late.emplace_back("outcome_model");
    for (const PredictorPlan& predictor : schedule->predictors) {
      if (is_late(predictor.main.periods) || (predictor.training && is_late(predictor.training->periods)))
        late.push_back(in_quotes(predictor.name()));
      if (predictor.training && !intersection(predictor.training->periods, schedule->fit).empty())
        overlapping.push_back(in_quotes(predictor.name()));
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

}  // namespace synthctl
