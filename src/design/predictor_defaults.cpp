#include "design/predictor_defaults.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "base/limits.hpp"
#include "spec/keys.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

// The suffix that a period gives to a predictor's name, such as "1980", "1981_1990" or "t-1".
std::string period_tag(const PeriodSpec& period) {
  Names ends;
  for (const auto& time : {period.from, period.times.empty() ? std::nullopt : std::optional(period.times.front()),
                           period.times.size() < 2 ? std::nullopt : std::optional(period.times.back()), period.to}) {
    if (time) ends.push_back((period.relative ? "t" : "") + time->text);
  }
  return join(ends, "_");
}

bool has_no_hole(const Indices& periods) { return periods.back() - periods.front() + 1 == periods.size(); }

class PredictorDefaults {
 public:
  PredictorDefaults(Spec& spec, const Design& design, const Assignment& units, const Schedule& first,
                    Warnings& warnings)
      : spec_(spec),
        design_(design),
        panel_(*design.panel),
        units_(units.all_units()),
        start_(units.earliest_start()),
        staggered_(units.is_staggered()),
        is_plain_(has_plain_periods(spec, first) && design.stages.limits.excluded.empty() &&
                  design.stages.limits.partly_excluded.empty()),
        fit_(first.fit),
        fit_period_(staggered_ ? relative_period_spec(fit_, start_) : period_spec(fit_, panel_.axis)),
        warnings_(warnings) {
    for (const Assignment::Treatment& each : units.treated) starts_.insert(each.start);
  }

  PredictorsFilledIn fill() {
    const std::vector<PredictorSpec> given = spec_.predictors;
    for (PredictorSpec& predictor : spec_.predictors) {
      if (!predictor.period && (!staggered_ || predictor.aggregate == Aggregate::each)) predictor.period = fit_period_;
      if (spec_.method->takes(SpecFeature::special_predictors) && !predictor.special) {
        predictor.special = std::ranges::any_of(spec_.outcome, [&](const OutcomeSpec& outcome) {
          return outcome.weight > 0 && variable(outcome.variable) == variable(predictor.variable);
        });
      }
    }
    name_predictors();
    const std::vector<PredictorSpec> named = std::exchange(spec_.predictors, {});
    for (Index k = 0; k < named.size(); ++k) add_predictor(given[k], named[k]);
    check_names_are_unique();
    training_faults_.raise(spec_.source);
    remove_predictors(spec_, result_.lost);
    order_given_weights();
    return std::move(result_);
  }

 private:
  // Adds a predictor to the spec, split by period if its aggregate is `each`, and adds its form for a moved study to
  // the result. `given` is the predictor as the user wrote it, and `whole` is the same with its name and period filled
  // in.
  void add_predictor(PredictorSpec given, const PredictorSpec& whole) {
    const bool is_split = whole.aggregate == Aggregate::each;
    std::vector<PredictorSpec> parts = is_split ? split_by_period(whole) : std::vector{whole};
    if (spec_.method->cross_validates()) {
      for (PredictorSpec& part : parts) fill_training(part);
    }
    spec_.predictors.insert(spec_.predictors.end(), parts.begin(), parts.end());
    if (spec_.predictors.size() > limits::kPredictorRows) {
      fail("there are more than the limit of {} predictors. For a long series, use the method outcome-only.",
           limits::kPredictorRows);
    }

    const bool has_own_default =
        is_split ? !is_plain_ || passed_over_.contains(*whole.name) : !given.period && !is_plain_;
    if (has_own_default && !weighs_a_part(*whole.name)) {
      given.name = whole.name;
      given.special = whole.special;
      parts = {std::move(given)};
    } else if (whole.period && (!is_plain_ || !whole.period->exclude.empty()) &&
               !(given.training && given.training->period)) {
      for (PredictorSpec& part : parts) {
        if (part.training) part.training->period.reset();
      }
    }
    result_.movable.insert(result_.movable.end(), parts.begin(), parts.end());
  }

  // Whether the spec gives a weight to one part of this split predictor. The parts must then keep their names in a
  // moved study.
  [[nodiscard]] bool weighs_a_part(const std::string& whole) const {
    return std::ranges::any_of(spec_.predictor_weights.each, [&](const auto& weight) {
      return whole_names_.contains(weight.first) && whole_names_.at(weight.first) == whole;
    });
  }

  [[nodiscard]] Index variable(const std::string& name) const { return find_name(panel_.variables, name).value(); }

  Indices periods_of(const PredictorSpec& predictor, const PeriodSpec& period, const char* key) {
    return find_periods(period, panel_.axis, start_, predictor_key(predictor, key), warnings_);
  }

  // Writes the periods as relative ones if `model` is relative, and otherwise as times.
  [[nodiscard]] PeriodSpec written_like(const PeriodSpec& model, const Indices& periods) const {
    return model.relative ? relative_period_spec(periods, start_) : period_spec(periods, panel_.axis);
  }

  // An unnamed predictor takes its variable's name. If names clash, its period is added, and then its aggregate.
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

  // Whether some unit has a value in this period. With staggered starts a relative period stands for one period for
  // each start, and all of them must have a value.
  [[nodiscard]] bool is_observed(Index column, Index period, const PeriodSpec& named) const {
    const bool follows_starts = named.relative && staggered_;
    return std::ranges::all_of(follows_starts ? starts_ : std::set{start_}, [&](Index start) {
      const Index own = period + (start - start_);
      const bool is_excluded =
          staggered_ && spec_.period->relative &&
          std::ranges::binary_search(excluded_periods(*spec_.period, panel_.axis, start, "period"), own);
      return own < panel_.axis.size() && !is_excluded && !panel_.observed_periods(column, units_, {own}).empty();
    });
  }

  // The predictor's periods in which some unit has a value. The others are skipped, so that a range can cover a
  // five-yearly census.
  Indices observed_periods(const PredictorSpec& predictor, const PeriodSpec& period, const std::string& column,
                           const char* key) {
    const Indices wanted = periods_of(predictor, period, key);
    Indices periods = wanted;
    std::erase_if(periods, [&](Index each) { return !is_observed(variable(column), each, period); });
    if (periods.empty() && !design_.is_refit) {
      fail("the predictor {} has no value in its {}{}.", in_quotes(*predictor.name), key,
           spec_.period->exclude.empty() ? "" : ", once period.exclude is left out");
    }
    if (periods.size() < wanted.size() || !period.exclude.empty()) passed_over_.insert(*predictor.name);
    if (periods.size() < panel_.observed_periods(variable(column), units_, wanted).size()) {
      warn(warnings_, WarningCode::period_clipped,
           "{} keeps {} of {}, as the others are excluded or have no data for some start.",
           in_quotes(predictor_key(predictor, key)), periods.size(), counted(wanted.size(), "period"));
    }
    return periods;
  }

  std::vector<PredictorSpec> split_by_period(const PredictorSpec& whole) {
    if (whole.in_time && whole.in_time->period) {
      fail("{} cannot be set with the aggregate each. List the periods as predictors of their own.",
           in_quotes(predictor_key(whole, "in_time.period")));
    }
    const Indices periods = observed_periods(whole, *whole.period, whole.variable, "period");
    if (periods.empty()) result_.lost.push_back(*whole.name);
    Indices training;
    if (whole.training && whole.training->period) {
      training = observed_periods(whole, *whole.training->period, whole.training->variable.value_or(whole.variable),
                                  "training.period");
      if (training.size() != periods.size() && design_.is_refit) {
        result_.lost.push_back(*whole.name);
        return {};
      }
      if (training.size() != periods.size()) {
        fail("the predictor {} has {} but {}. With the aggregate each they must pair up.", in_quotes(*whole.name),
             counted(periods.size(), "period"), counted(training.size(), "training period"));
      }
    }
    std::vector<PredictorSpec> parts;
    for (Index k = 0; k < periods.size(); ++k) {
      PredictorSpec& part = parts.emplace_back(whole);
      part.aggregate = Aggregate::mean;
      part.period = written_like(*whole.period, {periods[k]});
      (*part.name += "_") += period_tag(*part.period);
      if (!training.empty()) part.training->period = written_like(*whole.training->period, {training[k]});
      whole_names_[*part.name] = *whole.name;
    }
    return parts;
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

  // By default the training step reads the same variable, earlier by the length of the validation period.
  void fill_training(PredictorSpec& predictor) {
    TrainingSpec& training = predictor.training ? *predictor.training : predictor.training.emplace();
    if (!training.variable) training.variable = predictor.variable;
    if (training.period || staggered_) return;
    const Indices periods = periods_of(predictor, *predictor.period, "period");
    const Indices earlier = default_training(predictor, periods, fit_, panel_.axis, warnings_);
    if (!earlier.empty()) {
      training.period = written_like(*predictor.period, earlier);
    } else if (design_.is_refit) {
      result_.lost.push_back(*predictor.name);
    } else {
      training_faults_.add(
          fmt::format("the predictor {} has no data for training: {} before its own is before the data.",
                      in_quotes(*predictor.name), counted(fit_.back() - fit_.front() + 1, "period")),
          "Give such predictors \"training\": {\"period\": ...}, or shorten \"validation_period\".");
    }
  }

  // Checks the names in `predictor_weights`, and puts the weights in the predictors' order. A weight given for a
  // predictor with the aggregate `each` goes to each of its parts.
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
    const auto add_weights = [&](const std::vector<PredictorSpec>& predictors, ByName<double>& ordered) {
      for (const PredictorSpec& predictor : predictors) {
        const std::string& name = *predictor.name;
        const auto found =
            weights.find(weights.contains(name) || !whole_names_.contains(name) ? name : whole_names_[name]);
        if (found != weights.end()) ordered.emplace_back(name, found->second);
      }
    };
    add_weights(spec_.predictors, given);
    add_weights(result_.movable, result_.movable_weights);
  }

  Spec& spec_;
  const Design& design_;
  const Panel& panel_;
  Indices units_;
  Index start_;  // the earliest start of treatment
  std::set<Index> starts_;
  bool staggered_;
  bool is_plain_;  // whether a default period, once moved back, is also the default of the moved study
  const Indices& fit_;
  PeriodSpec fit_period_;
  Warnings& warnings_;
  std::map<std::string, std::string> whole_names_;  // for each part of a split predictor, the name of the whole
  std::set<std::string> passed_over_;               // the split predictors that have no part for some of their periods
  FaultList training_faults_;
  PredictorsFilledIn result_;
};

}  // namespace

PredictorsFilledIn fill_in_predictors(Spec& spec, const Design& design, const Assignment& units, const Schedule& first,
                                      Warnings& warnings) {
  PredictorsFilledIn result = PredictorDefaults(spec, design, units, first, warnings).fill();
  if (!spec.outcome_model) return result;
  OutcomeModelSpec& model = *spec.outcome_model;
  if (!model.period && !units.is_staggered()) model.period = period_spec(first.fit, design.panel->axis);
  if (!model.explain_period) model.explain_period = model.period;
  for (CovariateSpec& covariate : model.covariates) {
    if (covariate.name) continue;
    covariate.name = covariate.variable;
    if (covariate.transform != Transform::none) (*covariate.name += "_") += name_of(covariate.transform);
  }
  return result;
}

bool has_plain_periods(const Spec& spec, const Schedule& schedule) {
  // An exclusion stays where it is in a moved study, so even one at the fit period's end can become a hole there.
  if (!fit_period_of(spec)->exclude.empty()) return false;
  const Index last = schedule.periods[schedule.pre_periods() - 1];
  return last + 1 == schedule.pre_periods() && has_no_hole(schedule.fit) &&
         (!schedule.has_begun() || last + 1 == schedule.first_affected);
}

void remove_predictors(Spec& spec, const Names& names) {
  const auto is_named = [&](const std::string& name) { return std::ranges::count(names, name) > 0; };
  std::erase_if(spec.predictors, [&](const PredictorSpec& predictor) { return is_named(*predictor.name); });
  std::erase_if(spec.predictor_weights.each, [&](const auto& weight) { return is_named(weight.first); });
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
