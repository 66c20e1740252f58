#include <algorithm>
#include <cmath>
#include <utility>

#include "base/limits.hpp"
#include "design/cohorts.hpp"
#include "design/covariates.hpp"
#include "design/data_check.hpp"
#include "design/data_warnings.hpp"
#include "design/donor_rules.hpp"
#include "design/predictor_defaults.hpp"
#include "numerics/vectors.hpp"
#include "preparation/preparation.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

class Binder {
 public:
  Binder(Spec spec, std::shared_ptr<const Panel> panel)
      : spec_(std::make_shared<Spec>(std::move(spec))),
        as_read_(with_coming_starts(*spec_, std::move(panel))),
        prepared_(changes_values(*spec_) ? std::make_shared<Panel>(*as_read_) : nullptr),
        panel_(prepared_ ? *prepared_ : *as_read_) {
    design_.spec = spec_;
    design_.as_read = as_read_;
    design_.panel = prepared_ ? prepared_ : as_read_;
  }

  Design bind(Warnings& warnings) {
    check_names(*spec_, panel_);
    prepare_and_assign();
    find_outcomes();
    expand_dummies(*spec_, panel_, all_units_, warnings_);
    find_observed_periods();
    fill_in_period();
    fill_in_horizon();
    plan_schedules();
    design_.donors = units_.donors;
    design_.barred = units_.barred;
    check_data(design_, warnings_);
    weigh_treated_units(design_);
    apply_donor_rules(design_, warnings_);
    for (AnalysisSpec& analysis : spec_->analyses) {
      if (analysis.is_on && analysis.info->resolve != nullptr) analysis.info->resolve(analysis.options, design_);
    }

    warn_of_data(design_, warnings_);
    project_out_covariates(design_, warnings_);
    for (const Warnings* more : {&panel_.warnings, &std::as_const(*spec_).warnings, &std::as_const(warnings_)}) {
      merge_warnings(warnings, *more);
    }
    return std::move(design_);
  }

 private:
  Indices periods(const PeriodSpec& period, Index start, const std::string& key) {
    return find_periods(period, panel_.axis, start, key, warnings_);
  }

  [[nodiscard]] PeriodSpec range_of(Index first, Index last) const {
    return {.times = {}, .from = time_text(panel_.axis.times[first]), .to = time_text(panel_.axis.times[last])};
  }

  // The treatment column may be derived, and yet the starts limit what is interpolated, so that takes two rounds.
  void prepare_and_assign() {
    infer_logs(*spec_);
    if (prepared_) prepare_values(*spec_, {}, *prepared_);
    units_ = assign_units(*spec_, panel_, warnings_);
    all_units_ = units_.all_units();
    if (!prepared_) return;
    if (std::ranges::count(spec_->fill, Fill::linear, &std::pair<std::string, Fill>::second) > 0)
      prepare_values(*spec_, units_, *prepared_ = *as_read_);
    blank_excluded_periods(*spec_, *prepared_);
  }

  void make_indices(const Schedule& first) {
    if (std::ranges::count(spec_->outcome, OutcomeTransform::index, &OutcomeSpec::transform) == 0) return;
    if (std::ranges::count(units_.treated, first.start, &Assignment::Treatment::start) != std::ssize(units_.treated))
      fail("the transform index needs one start for all treated units, as their base period. Use the transform log.");
    index_outcomes(*spec_, first.periods[first.pre_periods() - 1], *prepared_);
    design_.outcomes.clear();
    find_outcomes();
  }

  void fill_in_period() {
    const PeriodSpec given = spec_->period.value_or(PeriodSpec{});
    if (spec_->period && (given.exclude.empty() || given.relative || given.from || given.to || !given.times.empty()))
      return;
    spec_->period = range_of(observed_.front(), observed_.back());
    spec_->period->exclude = given.exclude;
  }

  void find_outcomes() {
    for (const OutcomeSpec& outcome : spec_->outcome) {
      const Index variable = design_.variable(outcome.variable);
      if (std::ranges::count(design_.outcomes, variable) > 0) {
        fail("\"outcome\" lists {} twice. Keep one.", in_quotes(outcome.variable));
      }
      design_.outcomes.push_back(variable);
    }
    design_.covariates.clear();
    for (const std::string& name : spec_->covariates) {
      const Index variable = design_.variable(name);
      if (std::ranges::count(design_.outcomes, variable) + std::ranges::count(design_.covariates, variable) > 0)
        fail("\"covariates\" lists {}, which is an outcome or listed already. Remove it.", in_quotes(name));
      design_.covariates.push_back(variable);
    }
  }

  void find_observed_periods() {
    observed_ = panel_.observed_periods(design_.outcomes.front(), all_units_, first_indices(panel_.axis.size()));
    if (observed_.empty()) {
      fail("{}: the outcome {} has no value for any unit in use.", panel_.source,
           in_quotes(spec_->outcome[0].variable));
    }
  }

  // With donors that are not yet treated, it is the last event time of the last to start.
  void fill_in_horizon() {
    if (spec_->horizon || !spec_->donors.not_yet_treated) return;
    const Index last_start = std::ranges::max(units_.treated, {}, &Assignment::Treatment::start).start;
    const Indices analysed = intersection(periods(*spec_->period, last_start, "period"), observed_);
    spec_->horizon = analysed.empty() || analysed.back() < last_start ? 0 : analysed.back() - last_start;
  }

  void plan_schedules() {
    std::vector<Cohort> cohorts = find_cohorts(design_, units_, observed_, warnings_);
    units_.has_uneven_records = cohorts.size() > 1;
    const Schedule& first = cohorts.front().schedule;
    make_indices(first);
    fill_in_fit_period(first);
    for (Cohort& cohort : cohorts) cohort.schedule.fit = fit_periods(cohort);
    fill_in_predictors(*spec_, panel_, units_, first.fit, warnings_);
    for (Cohort& cohort : cohorts) {
      plan_predictors(cohort.schedule);
      if (cohort.is_short) cut_predictors_to_record(cohort);
      const auto schedule = std::make_shared<const Schedule>(std::move(cohort.schedule));
      for (const Index unit : cohort.units) design_.treated.push_back({unit, schedule});
    }
    std::ranges::sort(design_.treated, {}, &TreatedUnit::unit);
  }

  // A late entrant's mean must be compared with the donors' over the same periods.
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

  void fill_in_fit_period(const Schedule& first) {
    auto& fit = spec_->method->cross_validates() ? spec_->validation_period : spec_->fit_period;
    if (!fit && units_.is_staggered())
      fit = {.times = {},
             .from = {},
             .to = offset_text(-1 - static_cast<long>(spec_->anticipation.value_or(0))),
             .relative = true};
    if (!fit) fit = range_of(first.periods.front(), first.periods[first.pre_periods() - 1]);
  }

  Indices fit_periods(const Cohort& cohort) {
    const Schedule& schedule = cohort.schedule;
    const bool validates = spec_->method->cross_validates();
    const PeriodSpec& given = validates ? *spec_->validation_period : *spec_->fit_period;
    const std::string key = validates ? "validation_period" : "fit_period";
    const Indices wanted = intersection(periods(given, schedule.start, key), observed_);
    Indices fit = intersection(wanted, schedule.periods);
    if (fit.empty() || fit.front() >= schedule.start) {
      fail(
          "\"{}\" has no analysed period before the treatment in {}. Check it against \"period\" and "
          "\"treatment_start\".",
          key, panel_.axis.label(schedule.start));
    }
    if ((given.from || !given.times.empty()) && spec_->period->times.empty() && fit.size() < wanted.size() &&
        !cohort.is_short) {
      warn(warnings_, WarningCode::period_clipped, "\"{}\" reaches beyond \"period\"{}, and was cut to {}.", key,
           schedule.anticipated.empty() ? "" : " or into the anticipation", panel_.axis.describe(fit));
    }
    return fit;
  }

  // With staggered starts a default period differs between units, so the spec leaves it out and it is `otherwise`.
  Indices periods_or(const std::optional<PeriodSpec>& period, const Indices& otherwise, Index start,
                     const std::string& key) {
    return period ? periods(*period, start, key) : otherwise;
  }

  [[nodiscard]] Source source(const PredictorSpec& predictor, const std::string& variable,
                              const Indices& wanted) const {
    Source result{design_.variable(variable), wanted};
    if (predictor.aggregate == Aggregate::series) {
      result.periods = panel_.observed_periods(result.variable, all_units_, wanted);
      if (result.periods.empty()) result.periods = wanted;  // to be reported with its period
    }
    return result;
  }

  void plan_predictors(Schedule& schedule) {
    Index rows = 0;
    for (const PredictorSpec& predictor : spec_->predictors) {
      const Indices own =
          periods_or(predictor.period, schedule.fit, schedule.start, predictor_key(predictor, "period"));
      PredictorPlan plan{&predictor, source(predictor, predictor.variable, own), {}, {}};
      if (const auto& training = predictor.training) {
        const Indices earlier =
            training->period ? periods(*training->period, schedule.start, predictor_key(predictor, "training.period"))
                             : default_training(predictor, own, schedule.fit, panel_.axis, warnings_);
        plan.training = source(predictor, *training->variable, earlier);
      }
      for (const auto& [name, weight] : spec_->predictor_weights.each) {
        if (name == plan.name()) plan.given_weight = weight;
      }
      rows += predictor.aggregate == Aggregate::series ? plan.main.periods.size() : 1;
      schedule.predictors.push_back(std::move(plan));
    }
    if (rows > limits::kPredictorRows) {
      fail("the predictors have {} rows, over the limit of {}. Shorten the series.", rows, limits::kPredictorRows);
    }
    if (const auto& model = spec_->outcome_model) {
      schedule.model_periods = periods_or(model->period, schedule.fit, schedule.start, "outcome_model.period");
      schedule.explain_periods =
          periods_or(model->explain_period, schedule.model_periods, schedule.start, "outcome_model.explain_period");
    }
  }

  std::shared_ptr<Spec> spec_;
  std::shared_ptr<const Panel> as_read_;
  std::shared_ptr<Panel> prepared_;  // a copy, if the spec changes values
  const Panel& panel_;
  Design design_;
  Assignment units_;
  Indices all_units_;
  Indices observed_;  // periods in which some unit in use has an outcome
  Warnings warnings_;
};

}  // namespace

Design bind_spec(Spec spec, std::shared_ptr<const Panel> panel, Warnings& warnings) {
  return Binder(std::move(spec), std::move(panel)).bind(warnings);
}

}  // namespace synthctl
