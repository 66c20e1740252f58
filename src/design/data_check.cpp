#include "design/data_check.hpp"
#include "panel/frequency.hpp"
#include "panel/number.hpp"
#include "preparation/derivation.hpp"
#include "spec/keys.hpp"
#include "spec/periods.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {
namespace {

// Beyond this, squares and their sums would overflow.
constexpr double kLargestValue = 1e100;

// Collects the faults in the cells that a design reads.
class DataCheck {
 public:
  explicit DataCheck(const Design& design) : design_(design), panel_(design.panel.get()) {}

  // Adds the unit's unusable cells to `faults`, and returns a message for each value that the unit lacks. The caller
  // decides whether a lack is an error.
  Names check_unit(Index unit, const Schedule& schedule) {
    Names lacking = check_outcomes(unit, schedule);
    std::ranges::move(check_predictors(unit, schedule), std::back_inserter(lacking));
    return lacking;
  }

  // The part of `check_unit` that concerns the outcomes and the covariates.
  Names check_outcomes(Index unit, const Schedule& schedule) {
    panel_ = design_.panel_for(schedule).get();
    Names lacking;
    for (const Index outcome : design_.outcomes)
      check_series(unit, {.variable = outcome, .periods = schedule.periods}, "outcome", lacking);
    for (const Index covariate : design_.covariates)
      check_series(unit, {.variable = covariate, .periods = schedule.periods}, "covariate", lacking);
    return lacking;
  }

  Names check_predictors(Index unit, const Schedule& schedule) {
    panel_ = design_.panel_for(schedule).get();
    Names lacking;
    for (const PredictorPlan& predictor : schedule.predictors) {
      check_predictor(unit, predictor, predictor.main, "period", lacking);
      if (predictor.training) check_predictor(unit, predictor, *predictor.training, "training period", lacking);
    }
    return lacking;
  }

  // Reports a predictor that no donor has as one fault, and not as a fault of each unit.
  void check_predictors_exist(const Schedule& schedule) {
    for (const PredictorPlan& predictor : schedule.predictors) {
      for (const Source* source : {&predictor.main, predictor.training ? &*predictor.training : nullptr}) {
        const auto has_any = [&](Index unit) { return has_values(*panel_, unit, *source, Aggregate::mean); };
        if (source == nullptr || design_.donors.empty() || std::ranges::any_of(design_.donors, has_any)) continue;
        absent_.push_back(source);
        report_absent(predictor, *source);
        if (source == &predictor.main) advise_on_early_start(predictor, schedule);
      }
    }
  }

  FaultList faults;

 private:
  void report_absent(const PredictorPlan& predictor, const Source& source) {
    const bool is_main = &source == &predictor.main;
    const CellLimits& limits = design_.stages.limits;
    std::string periods = source.periods.empty() ? "before the data" : panel_->axis.describe(source.periods);
    if (source.periods.empty() && !limits.partly_excluded.empty()) periods += ", or left out by period.exclude";
    if (const Indices excluded = intersection(source.periods, limits.excluded); !excluded.empty())
      periods += fmt::format("; period.exclude leaves out {}", panel_->axis.describe(excluded));
    faults.add(fmt::format("the predictor {} has no value for any donor in its {}period ({}).",
                           in_quotes(predictor.name()), is_main ? "" : "training ", periods),
               is_main ? R"(Give such predictors a "period" with data.)"
                       : R"(Give such predictors a "training" period with data.)");
  }

  // A relative period may lie before the data only for the earliest of several starts.
  void advise_on_early_start(const PredictorPlan& predictor, const Schedule& schedule) {
    const auto& period = predictor.spec->period;
    if (!predictor.main.periods.empty() || !period || !period->relative || !design_.is_staggered()) return;
    const auto& last = period->times.empty() ? period->to : period->times.back();
    const double lead = -parse_plain(last ? last->text : "0").value_or(0);
    faults.advise(fmt::format(
        R"(That is so for the start in {}. "min_pre_periods": {} leaves out the units that start so early.)",
        panel_->axis.label(schedule.start),
        std::max(2.0, lead - static_cast<double>(design_.spec->anticipation.value_or(0)))));
  }

  // If the spec interpolates the cell's variable and the cell lies between two values, only a treatment keeps it empty.
  [[nodiscard]] std::optional<Index> border_that_stops_fill(const Panel::CellKey& cell) const {
    const auto [unit, period, variable] = cell;
    const Indices inputs = file_variables(*panel_, variable);
    for (const auto& [name, fill] : design_.spec->fill) {
      const Index input = find_name(design_.stages.as_read->variables, name).value();
      if (fill != Fill::linear || std::ranges::count(inputs, input) == 0 ||
          !std::isnan(panel_->value(unit, period, input)))
        continue;
      const Indices known = panel_->observed_periods(input, {unit}, first_indices(panel_->axis.size()));
      const auto next = std::ranges::upper_bound(known, period);
      if (next == known.begin() || next == known.end()) continue;
      const FilledGap gap{.before = *std::prev(next), .after = *next};
      for (const TreatedSpan& span : design_.stages.limits.treated) {
        if (span.unit == unit && gap.crosses(span)) return span.first_affected;
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] std::string why_missing(const Panel::CellKey& cell) const {
    if (const auto remark = panel_->remarks.find(cell); remark != panel_->remarks.end())
      return ", as the source withholds it: " + in_quotes(remark->second.text);
    if (const auto border = border_that_stops_fill(cell))
      return fmt::format(", and \"fill\" does not interpolate across the treatment that affects it from {}",
                         panel_->axis.label(*border));
    return panel_->line(cell[0], cell[1]) == 0 ? ", as there is no row" : "";
  }

  void check_cells(Index unit, const Source& source) { synthctl::check_cells(*panel_, unit, source, faults); }

  void check_series(Index unit, const Source& source, const char* role, Names& lacking) {
    check_cells(unit, source);
    Indices holes;
    for (const Index period : source.periods) {
      if (std::isnan(panel_->value(unit, period, source.variable))) holes.push_back(period);
    }
    if (holes.empty()) return;
    const std::string what = fmt::format("the {} {} is missing", role, in_quotes(panel_->variables[source.variable]));
    for (Index k = 0; k < holes.size() && holes.size() <= 3; ++k)
      lacking.push_back(fmt::format("{}: {}{}.", panel_->place(unit, holes[k]), what,
                                    why_missing({unit, holes[k], source.variable})));
    if (holes.size() > 3) {
      lacking.push_back(fmt::format("{}: {} in {} ({}).", panel_->place(unit, holes[0]), what,
                                    counted(holes.size(), "period"), panel_->axis.describe(holes)));
    }
  }

  void check_predictor(Index unit, const PredictorPlan& predictor, const Source& source, const char* which,
                       Names& lacking) {
    check_cells(unit, source);
    if (has_values(*panel_, unit, source, predictor.spec->aggregate) || std::ranges::count(absent_, &source) > 0)
      return;
    const Index first = *std::ranges::find_if(
        source.periods, [&](Index t) { return std::isnan(panel_->value(unit, t, source.variable)); });
    lacking.push_back(fmt::format("{}: the predictor {} has {} in its {} ({}).", panel_->place(unit, first),
                                  in_quotes(predictor.name()),
                                  predictor.spec->aggregate == Aggregate::series ? "a hole" : "no value", which,
                                  panel_->axis.describe(source.periods)));
  }

  const Design& design_;
  const Panel* panel_;                 // the one for the schedule that is being checked
  std::vector<const Source*> absent_;  // the predictors' sources that were reported as missing for all donors
};

// Reports each unit that does not have exactly one value in the column that names its cluster or group.
void check_groups(const Design& design, const std::string& column, const char* noun, FaultList& faults) {
  for (const Index unit : design.all_units()) {
    const Names& texts = design.panel->attributes.at(column)[unit];
    if (texts.size() == 1) continue;
    faults.add(not_one_text(design, unit, fmt::format("the {} {}", noun, in_quotes(column)), texts),
               fmt::format("Each unit must belong to one {} throughout.", noun));
  }
}

}  // namespace

std::string not_one_text(const Design& design, Index unit, const std::string& what, const Names& texts) {
  return fmt::format("{}: {} is {}.", in_quotes(design.unit_name(unit)), what,
                     texts.empty() ? "empty" : fmt::format("both {} and {}", in_quotes(texts[0]), in_quotes(texts[1])));
}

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
  const char* advice =
      design.spec->fill.empty()
          ? R"(By default a treated unit needs all its data. Narrow the periods, or use "fill", which does not )"
            R"(interpolate across its start.)"
          : R"(By default a treated unit needs all its data. Narrow the periods, or leave one out with )"
            R"(period.exclude. )"
            R"("fill" does not interpolate across its start.)";
  for (const TreatedUnit& treated : design.treated) {
    for (std::string& fault : check.check_outcomes(treated.unit, *treated.schedule)) {
      check.faults.add(std::move(fault), advice);
      check.faults.advise(
          R"("incomplete_treated": "skip" leaves a treated unit's missing periods out of its fit and its effect.)");
    }
    const char* if_skipping =
        R"("incomplete_treated" skips only periods that lack an outcome or a covariate. Give the predictor )"
        R"(a wider "period", or use "fill".)";
    for (std::string& fault : check.check_predictors(treated.unit, *treated.schedule))
      check.faults.add(std::move(fault),
                       design.spec->incomplete_treated == IncompleteTreated::skip ? if_skipping : advice);
  }
  const bool may_drop = design.spec->incomplete_donors == IncompleteDonors::drop;
  std::erase_if(design.donors, [&](Index unit) {
    for (const Schedule* schedule : schedules) {
      for (std::string& fault : check.check_unit(unit, *schedule)) {
        if (may_drop) {
          warn(warnings, WarningCode::donor_dropped, "The donor {} was dropped as incomplete. {}",
               in_quotes(design.unit_name(unit)), fault);
          design.incomplete_donors.push_back(unit);
          return true;
        }
        check.faults.add(std::move(fault), "Narrow the periods, use \"fill\", or set \"incomplete_donors\": \"drop\".");
      }
    }
    return false;
  });
  if (design.donors.empty() && !design.spec->donors.not_yet_treated) {
    check.faults.add("every donor is incomplete.", "Narrow \"period\" or the predictors' periods.");
  }
  if (design.spec->cluster) check_groups(design, *design.spec->cluster, "cluster", check.faults);
  if (design.spec->donors.same) check_groups(design, *design.spec->donors.same, "group", check.faults);
  if (const auto frequency =
          check.faults.empty() || design.is_refit ? std::nullopt : aligning_frequency(*design.panel)) {
    check.faults.replace_advice(
        fmt::format("The units date the same {0}s differently. To align them, set \"frequency\": \"{0}\", "
                    "\"combine_rows\": \"mean\".",
                    name_of(*frequency)));
  }
  check.faults.raise(design.panel->source);
}

bool has_data_for(const Design& design, Index unit, const Schedule& schedule) {
  DataCheck check(design);
  return check.check_unit(unit, schedule).empty() && check.faults.empty();
}

bool is_complete(const Design& design, Index unit) {
  return std::ranges::all_of(design.schedules(),
                             [&](const Schedule* each) { return has_data_for(design, unit, *each); });
}

}  // namespace synthctl
