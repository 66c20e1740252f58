#include "design/schedules.hpp"

#include <algorithm>

#include "base/limits.hpp"
#include "design/data_check.hpp"
#include "design/predictor_defaults.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

class SchedulePlanner {
 public:
  SchedulePlanner(Design& design, Spec& spec, const Assignment& units, const Indices& observed, Warnings& warnings)
      : design_(design),
        spec_(spec),
        panel_(*design.panel),
        units_(units),
        all_units_(units.all_units()),
        observed_(observed),
        warnings_(warnings) {}

  /// Returns the names of the predictors that a refit has dropped.
  Names plan(std::vector<Cohort>& cohorts) {
    const Schedule& first = cohorts.front().schedule;
    fill_in_fit_period(first);
    for (Cohort& cohort : cohorts) cohort.schedule.fit = fit_periods(cohort);

    const std::optional<OutcomeModelSpec> given_model = spec_.outcome_model;
    PredictorsFilledIn predictors =
        fill_in_predictors(spec_, design_, units_, units_.is_staggered() ? with_holes_in_fit(first) : first, warnings_);
    for (Cohort& cohort : cohorts) plan_predictors(cohort);
    if (design_.is_refit) drop_predictors_without_data(cohorts, predictors.lost);
    for (const Cohort& cohort : cohorts) report_predictors_in_holes(cohort);

    const auto movable = std::make_shared<Spec>(spec_);
    movable->predictors = std::move(predictors.movable);
    movable->predictor_weights.each = std::move(predictors.movable_weights);
    remove_predictors(*movable, predictors.lost);
    if (given_model && !has_plain_periods(spec_, first)) {
      movable->outcome_model->period = given_model->period;
      movable->outcome_model->explain_period = given_model->explain_period;
    }
    design_.movable_spec = movable;
    return std::move(predictors.lost);
  }

 private:
  Indices periods(const PeriodSpec& period, Index start, const std::string& key) {
    return find_periods(period, panel_.axis, start, key, warnings_);
  }

  // By default the fit period is all that comes before the treatment and its anticipation.
  void fill_in_fit_period(const Schedule& first) {
    auto& fit = fit_period_of(spec_);
    if (fit) return;
    fit.emplace();
    if (units_.is_staggered()) {
      fit->to = offset_text(-1 - static_cast<long>(spec_.anticipation.value_or(0)));
      fit->relative = true;
      return;
    }
    // If the study will be moved back, the default reaches up to the treatment, even across periods that are not
    // analysed here. The moved study then fits all its own periods before its start.
    const bool to_start = first.has_begun() && (spec_.moves_in_time() || design_.is_refit);
    fit->from = time_text(design_.time(first.periods.front()));
    fit->to = time_text(design_.time(to_start ? first.first_affected - 1 : first.periods[first.pre_periods() - 1]));
  }

  // The first start's fit period gives the default periods of predictors for all units, which one unit's holes must not
  // narrow.
  Schedule with_holes_in_fit(Schedule schedule) {
    if (schedule.holes.empty()) return schedule;
    const Indices named = periods(*fit_period_of(spec_), schedule.start, "fit_period");
    std::ranges::copy(intersection(named, schedule.holes), std::back_inserter(schedule.fit));
    std::ranges::sort(schedule.fit);
    return schedule;
  }

  Indices fit_periods(const Cohort& cohort) {
    const Schedule& schedule = cohort.schedule;
    const bool validates = spec_.method->cross_validates();
    const PeriodSpec& given = *fit_period_of(spec_);
    const std::string key = validates ? "validation_period" : "fit_period";
    const Indices wanted = without(intersection(periods(given, schedule.start, key), observed_), schedule.holes);
    Indices fit = intersection(wanted, schedule.periods);
    if (fit.empty() || fit.front() >= schedule.start) {
      const std::string start = panel_.axis.label(schedule.start);
      if (!intersection(periods(given, schedule.start, key), schedule.holes).empty())
        fail(R"({} lacks every period of "{}". Widen that key, or leave the unit out.)",
             listing(design_.unit_names(cohort.units)), key);
      if (design_.is_refit)
        fail("a start in {} moves the fit period before the analysed periods. Choose a later one.", start);
      fail(
          R"("{}" has no analysed period before the treatment in {}. Check it against "period" and "treatment_start".)",
          key, start);
    }
    if ((given.from || !given.times.empty()) && spec_.period->times.empty() && fit.size() < wanted.size() &&
        !cohort.is_short) {
      warn(warnings_, WarningCode::period_clipped, "\"{}\" reaches beyond \"period\"{}, and was cut to {}.", key,
           schedule.anticipated.empty() ? "" : " or into the anticipation", panel_.axis.describe(fit));
    }
    return fit;
  }

  // The periods that a predictor or the outcome model reads. With staggered starts a default period differs between
  // the units, so the spec leaves it open, and it is `otherwise`.
  Indices usable_periods(const std::optional<PeriodSpec>& period, Indices otherwise, const Schedule& schedule,
                         const std::string& key) {
    Indices usable = period ? periods(*period, schedule.start, key) : std::move(otherwise);
    // An exclusion that differs between the starts could not be blanked in the panel.
    if (!design_.stages.limits.partly_excluded.empty())
      usable = without(usable, excluded_periods(*spec_.period, panel_.axis, schedule.start, "period"));
    // A study that was moved back must not reach the true treatment.
    if (design_.is_refit) std::erase_if(usable, [&](Index each) { return each >= schedule.limits.until; });
    return usable;
  }

  // A series has a row for each period in which some unit has a value.
  [[nodiscard]] Source source(const PredictorSpec& predictor, const std::string& variable,
                              const Indices& wanted) const {
    Source result{.variable = design_.variable(variable), .periods = wanted};
    if (predictor.aggregate == Aggregate::series) {
      result.periods = panel_.observed_periods(result.variable, all_units_, wanted);
      if (result.periods.empty()) result.periods = wanted;  // the check of the data then names these periods
    }
    return result;
  }

  PredictorPlan plan_predictor(const PredictorSpec& predictor, const Schedule& schedule) {
    const Indices own = usable_periods(predictor.period, schedule.fit, schedule, predictor_key(predictor, "period"));
    PredictorPlan plan{.spec = &predictor, .main = source(predictor, predictor.variable, own)};
    if (const auto& training = predictor.training) {
      Indices earlier =
          training->period ? Indices{} : default_training(predictor, own, schedule.fit, panel_.axis, warnings_);
      plan.training = source(
          predictor, *training->variable,
          usable_periods(training->period, std::move(earlier), schedule, predictor_key(predictor, "training.period")));
    }
    for (const auto& [name, weight] : spec_.predictor_weights.each) {
      if (name == plan.name()) plan.given_weight = weight;
    }
    return plan;
  }

  // The treated unit's mean over the periods that it has must be compared with the donors' means over the same periods.
  // Returns false if the holes are all of the predictor's periods.
  static bool leave_out_holes(const Schedule& schedule, PredictorPlan& plan) {
    for (Source* source : {&plan.main, plan.training ? &*plan.training : nullptr}) {
      if (source == nullptr || source->periods.empty() || schedule.holes.empty()) continue;
      source->periods = without(source->periods, schedule.holes);
      if (source->periods.empty()) return false;
    }
    return true;
  }

  void report_predictors_in_holes(const Cohort& cohort) {
    const std::vector<PredictorPlan>& plans = cohort.schedule.predictors;
    if (plans.size() == spec_.predictors.size()) return;
    Names lost;
    for (const PredictorSpec& predictor : spec_.predictors) {
      if (std::ranges::count(plans, &predictor, &PredictorPlan::spec) == 0) lost.push_back(in_quotes(*predictor.name));
    }
    const std::string units = listing(design_.unit_names(cohort.units));
    if (plans.empty() && spec_.matches_predictors())
      fail("every predictor lies in the periods that {} lacks. Give the predictors other periods.", units);
    warn(warnings_, WarningCode::predictor_dropped, "The fit of {} goes without {}, as it lacks those periods.", units,
         listing(lost, 30));
  }

  void plan_predictors(Cohort& cohort) {
    Schedule& schedule = cohort.schedule;
    schedule.spec = design_.spec;
    schedule.predictors.clear();
    Index rows = 0;
    for (const PredictorSpec& predictor : spec_.predictors) {
      PredictorPlan plan = plan_predictor(predictor, schedule);
      if (!leave_out_holes(schedule, plan)) continue;
      rows += predictor.aggregate == Aggregate::series ? plan.main.periods.size() : 1;
      schedule.predictors.push_back(std::move(plan));
    }
    if (rows > limits::kPredictorRows) {
      fail("the predictors have {} rows, over the limit of {}. Shorten the series.", rows, limits::kPredictorRows);
    }
    if (cohort.is_short || schedule.limits.first > 0) cut_predictors_to_record(cohort);
    if (const auto& model = spec_.outcome_model) {
      schedule.model_periods =
          without(usable_periods(model->period, schedule.fit, schedule, "outcome_model.period"), schedule.holes);
      schedule.explain_periods = without(
          usable_periods(model->explain_period, schedule.model_periods, schedule, "outcome_model.explain_period"),
          schedule.holes);
    }
  }

  // The mean of a unit that enters the data late must be compared with the donors' means over the same periods.
  void cut_predictors_to_record(Cohort& cohort) const {
    for (PredictorPlan& plan : cohort.schedule.predictors) {
      for (Source* source : {&plan.main, plan.training ? &*plan.training : nullptr}) {
        if (source == nullptr) continue;
        const Indices given = panel_.observed_periods(source->variable, cohort.units, source->periods);
        if (given.empty()) continue;
        const Index first = std::min(given.front(), cohort.schedule.periods.front());
        std::erase_if(source->periods, [&](Index period) { return period < first; });
      }
    }
  }

  // Whether a run of its own would refuse the predictor. Donors that lack it are no cause if the spec drops them.
  [[nodiscard]] bool lacks_data(const PredictorPlan& plan, const Indices& treated) const {
    const auto has_it = [&](Index unit) {
      return has_values(panel_, unit, plan.main, plan.spec->aggregate) &&
             (!plan.training || has_values(panel_, unit, *plan.training, plan.spec->aggregate));
    };
    if (!std::ranges::all_of(treated, has_it)) return true;
    if (spec_.incomplete_donors == IncompleteDonors::drop)
      return !units_.donors.empty() && std::ranges::none_of(units_.donors, has_it);
    return !std::ranges::all_of(units_.donors, has_it);
  }

  // Drops each predictor that lacks data for some start. It is dropped for all treated units, since a spec has one list
  // of predictors.
  void drop_predictors_without_data(std::vector<Cohort>& cohorts, Names& lost) {
    const Index lost_before = lost.size();
    for (const PredictorSpec& predictor : spec_.predictors) {
      const auto lacks_it = [&](const Cohort& cohort) {
        const auto plan = std::ranges::find(cohort.schedule.predictors, &predictor, &PredictorPlan::spec);
        return plan != cohort.schedule.predictors.end() && lacks_data(*plan, cohort.units);
      };
      if (std::ranges::any_of(cohorts, lacks_it)) lost.push_back(*predictor.name);
    }
    if (lost.size() == lost_before) return;
    remove_predictors(spec_, lost);
    for (Cohort& cohort : cohorts) plan_predictors(cohort);
  }

  Design& design_;
  Spec& spec_;
  const Panel& panel_;
  const Assignment& units_;
  Indices all_units_;
  const Indices& observed_;
  Warnings& warnings_;
};

}  // namespace

Names plan_schedules(Design& design, Spec& spec, const Assignment& units, std::vector<Cohort> cohorts,
                     const Indices& observed, Warnings& warnings) {
  Names lost = SchedulePlanner(design, spec, units, observed, warnings).plan(cohorts);
  for (Cohort& cohort : cohorts) {
    const auto schedule = std::make_shared<const Schedule>(std::move(cohort.schedule));
    for (const Index unit : cohort.units) design.treated.push_back({.unit = unit, .schedule = schedule});
  }
  std::ranges::stable_sort(design.treated, {}, &TreatedUnit::unit);
  for (Index k = 0; k < design.treated.size(); ++k) design.treated[k].weight = units.treated[k].weight;
  return lost;
}

}  // namespace synthctl
