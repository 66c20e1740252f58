#include "design/predictor_defaults.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "base/limits.hpp"
#include "spec/keys.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

// "1980", "1981_1990" or "t-1"
std::string period_tag(const PeriodSpec& period) {
  Names ends;
  for (const auto& time : {period.from, period.times.empty() ? std::nullopt : std::optional(period.times.front()),
                           period.times.size() < 2 ? std::nullopt : std::optional(period.times.back()), period.to}) {
    if (time) ends.push_back((period.relative ? "t" : "") + time->text);
  }
  return join(ends, "_");
}

class PredictorDefaults {
 public:
  PredictorDefaults(Spec& spec, const Panel& panel, const Assignment& units, const Indices& fit, Warnings& warnings)
      : spec_(spec),
        panel_(panel),
        units_(units.all_units()),
        start_(units.earliest_start()),
        staggered_(units.is_staggered()),
        fit_(fit),
        fit_period_(staggered_ ? relative_period_spec(fit, start_) : period_spec(fit, panel.axis)),
        warnings_(warnings) {}

  void fill() {
    for (PredictorSpec& predictor : spec_.predictors) {
      if (!predictor.period && (!staggered_ || predictor.aggregate == Aggregate::each)) predictor.period = fit_period_;
      if (spec_.method->takes(SpecFeature::special_predictors) && !predictor.special) {
        predictor.special = std::ranges::any_of(spec_.outcome, [&](const OutcomeSpec& outcome) {
          return variable(outcome.variable) == variable(predictor.variable);
        });
      }
    }
    name_predictors();
    std::vector<PredictorSpec> given = std::move(spec_.predictors);
    spec_.predictors.clear();
    for (PredictorSpec& predictor : given) {
      if (predictor.aggregate == Aggregate::each) {
        split_by_period(predictor);
      } else {
        spec_.predictors.push_back(std::move(predictor));
      }
      if (spec_.predictors.size() > limits::kPredictorRows) {
        fail("there are more than the limit of {} predictors. For a long series, use the method outcome-only.",
             limits::kPredictorRows);
      }
    }
    check_names_are_unique();
    if (spec_.method->cross_validates()) fill_training();
    order_given_weights();
  }

 private:
  [[nodiscard]] Index variable(const std::string& name) const { return find_name(panel_.variables, name).value(); }

  Indices periods_of(const PredictorSpec& predictor, const PeriodSpec& period, const char* key) {
    return find_periods(period, panel_.axis, start_, predictor_key(predictor, key), warnings_);
  }

  [[nodiscard]] PeriodSpec written_like(const PeriodSpec& model, const Indices& periods) const {
    return model.relative ? relative_period_spec(periods, start_) : period_spec(periods, panel_.axis);
  }

  void name_predictors() {
    std::vector<PredictorSpec*> unnamed;
    for (PredictorSpec& predictor : spec_.predictors) {
      if (!predictor.name && predictor.aggregate != Aggregate::each) unnamed.push_back(&predictor);
      if (!predictor.name) predictor.name = predictor.variable;
    }
    const auto extend_shared_names = [&](auto suffix) {
      std::map<std::string, int> uses;
      for (const PredictorSpec& predictor : spec_.predictors) {
        uses[*predictor.name] += predictor.aggregate == Aggregate::each ? 0 : 1;
      }
      for (PredictorSpec* predictor : unnamed) {
        if (uses[*predictor->name] > 1) (*predictor->name += "_") += suffix(*predictor);
      }
    };
    extend_shared_names(
        [](const PredictorSpec& predictor) { return predictor.period ? period_tag(*predictor.period) : "fit"; });
    extend_shared_names([](const PredictorSpec& predictor) { return name_of(predictor.aggregate); });
  }

  // Periods in which no unit has a value are passed over, so that a range can cover a five-yearly census.
  Indices observed_periods(const PredictorSpec& predictor, const PeriodSpec& period, const std::string& column,
                           const char* key) {
    Indices periods = panel_.observed_periods(variable(column), units_, periods_of(predictor, period, key));
    if (periods.empty()) fail("the predictor {} has no value in its {}.", in_quotes(*predictor.name), key);
    return periods;
  }

  void split_by_period(const PredictorSpec& whole) {
    if (whole.in_time && whole.in_time->period) {
      fail("{} cannot be set with the aggregate each. List the periods as predictors of their own.",
           in_quotes(predictor_key(whole, "in_time.period")));
    }
    const Indices periods = observed_periods(whole, *whole.period, whole.variable, "period");
    Indices training;
    if (whole.training && whole.training->period) {
      training = observed_periods(whole, *whole.training->period, whole.training->variable.value_or(whole.variable),
                                  "training.period");
      if (training.size() != periods.size()) {
        fail("the predictor {} has {} but {}. With the aggregate each they must pair up.", in_quotes(*whole.name),
             counted(periods.size(), "period"), counted(training.size(), "training period"));
      }
    }
    for (Index k = 0; k < periods.size(); ++k) {
      PredictorSpec& part = spec_.predictors.emplace_back(whole);
      part.aggregate = Aggregate::mean;
      part.period = written_like(*whole.period, {periods[k]});
      (*part.name += "_") += period_tag(*part.period);
      if (!training.empty()) part.training->period = written_like(*whole.training->period, {training[k]});
      whole_names_[*part.name] = *whole.name;
    }
  }

  void check_names_are_unique() const {
    Names names;
    for (const PredictorSpec& predictor : spec_.predictors) names.push_back(*predictor.name);
    std::ranges::sort(names);
    const auto twice = std::ranges::adjacent_find(names);
    if (twice != names.end()) {
      fail("two predictors are named {}. Remove one, or give each its own \"name\".", in_quotes(*twice));
    }
  }

  void fill_training() {
    FaultList faults;
    for (PredictorSpec& predictor : spec_.predictors) {
      TrainingSpec& training = predictor.training ? *predictor.training : predictor.training.emplace();
      if (!training.variable) training.variable = predictor.variable;
      if (training.period || staggered_) continue;
      const Indices periods = periods_of(predictor, *predictor.period, "period");
      const Indices earlier = default_training(predictor, periods, fit_, panel_.axis, warnings_);
      if (earlier.empty()) {
        faults.add(fmt::format("the predictor {} has no data for training: {} before its own is before the data.",
                               in_quotes(*predictor.name), counted(fit_.back() - fit_.front() + 1, "period")),
                   "Give such predictors \"training\": {\"period\": ...}, or shorten \"validation_period\".");
        continue;
      }
      training.period = written_like(*predictor.period, earlier);
    }
    faults.raise(spec_.source);
  }

  // A weight given for a predictor with the aggregate `each` goes to each of its parts.
  void order_given_weights() {
    auto& given = spec_.predictor_weights.each;
    if (given.empty()) return;
    Names known;
    for (const PredictorSpec& predictor : spec_.predictors) known.push_back(*predictor.name);
    for (const auto& [part, whole] : whole_names_) known.push_back(whole);
    for (const auto& [name, weight] : given) {
      if (std::ranges::count(known, name) == 0) {
        fail("\"predictor_weights\" names {}, which is not a predictor.{}", in_quotes(name), suggestion(name, known));
      }
    }
    const std::map<std::string, double> weights(given.begin(), given.end());
    given.clear();
    for (const PredictorSpec& predictor : spec_.predictors) {
      const std::string& name = *predictor.name;
      const auto found =
          weights.find(weights.contains(name) || !whole_names_.contains(name) ? name : whole_names_[name]);
      if (found != weights.end()) given.emplace_back(name, found->second);
    }
  }

  Spec& spec_;
  const Panel& panel_;
  Indices units_;
  Index start_;
  bool staggered_;
  const Indices& fit_;
  PeriodSpec fit_period_;
  Warnings& warnings_;
  std::map<std::string, std::string> whole_names_;
};

}  // namespace

void fill_in_predictors(Spec& spec, const Panel& panel, const Assignment& units, const Indices& fit,
                        Warnings& warnings) {
  PredictorDefaults(spec, panel, units, fit, warnings).fill();
  if (!spec.outcome_model) return;
  OutcomeModelSpec& model = *spec.outcome_model;
  if (!model.period && !units.is_staggered()) model.period = period_spec(fit, panel.axis);
  if (!model.explain_period) model.explain_period = model.period;
  for (CovariateSpec& covariate : model.covariates) {
    if (covariate.name) continue;
    covariate.name = covariate.variable;
    if (covariate.transform != Transform::none) (*covariate.name += "_") += name_of(covariate.transform);
  }
}

Indices default_training(const PredictorSpec& predictor, const Indices& periods, const Indices& validation,
                         const TimeAxis& axis, Warnings& warnings) {
  Indices earlier = moved_back(periods, validation.back() - validation.front() + 1);
  if (!earlier.empty() && earlier.size() < periods.size()) {
    warn(warnings, WarningCode::period_clipped, "The training period of {} reaches before the data, and was cut to {}.",
         in_quotes(*predictor.name), axis.describe(earlier));
  }
  return earlier;
}

std::string predictor_key(const PredictorSpec& predictor, const char* key) {
  return fmt::format("predictors.{}.{}", predictor.name.value_or(predictor.variable), key);
}

}  // namespace synthctl
