#include "analyses/fit_warnings.hpp"

#include <algorithm>
#include <cmath>

#include "analyses/identity_warning.hpp"
#include "analyses/refit.hpp"
#include "fit/rounding.hpp"

namespace synthctl {
namespace {

// A gap before the start rivals the average effect if it is at least this share of the effect.
constexpr double kRivalsEffect = 0.5;
// A share that is large enough to warn of, whether of the effect or of the treated units' weight.
constexpr double kMatters = 0.25;
// For white noise, the root mean square is about that of its changes divided by sqrt(2). A gap that is this many times
// as large as that is persistent, and so will not average out after the start.
constexpr double kPersistent = 1.7;
// The predictors cost much of the fit if the RMSPE is over this multiple of that of outcome-only.
constexpr double kSeveralTimes = 3;
// A predictor is badly balanced if the donors' plain mean is nearer by this many standard deviations.
constexpr double kWorseBalance = 0.05;

bool differs_much(double other_effect, const Effects& effects) {
  return std::abs(other_effect - effects.average_effect) > kMatters * std::abs(effects.average_effect) + effects.noise;
}

// Whether the treated unit lies above all its donors, or below all of them, in two of every three pre-periods. No
// convex mix of donors can follow it there. A fit with an intercept or with negative weights can, and is exempt.
bool is_beyond_donors(const Design& design, const UnitEstimate& unit) {
  if (!unit.fit.time_weights.empty() || std::ranges::min(unit.fit.donor_weights) < 0) return false;
  const Index before = unit.schedule().pre_periods();
  const Indices pool = unit.pool();
  std::array<Index, 2> beyond{};
  for (Index t = 0; t < before; ++t) {
    const double side = unit.path().gap[t] > 0 ? 1 : -1;
    const auto is_passed = [&](Index donor) {
      const auto value_of = [&](Index each) {
        return design.panel_for(unit.schedule())->value(each, unit.schedule().periods[t], design.outcomes.front());
      };
      return side * (value_of(unit.treated.unit) - value_of(donor)) > unit.path().effects.noise;
    };
    beyond.at(side > 0 ? 1 : 0) += std::ranges::all_of(pool, is_passed) ? 1 : 0;
  }
  return 3 * std::ranges::max(beyond) >= 2 * before;
}

// The gap before the start, from its means by event time. Event times that few units reach are noisy, so each counts by
// its number of units.
struct GapBefore {
  double size = 0;  // its root mean square
  bool persists = false;
};

// A method with an intercept promises a gap that is constant, so there the gap is measured about its mean.
GapBefore gap_before_start(const Estimate& estimate, bool has_intercept) {
  auto path = mean_path(estimate, Clock::event);
  std::erase_if(path, [](const MeanPoint& point) { return point.time >= 0; });
  double centre = 0;
  double all_units = 0;
  for (const MeanPoint& point : path) {
    all_units += static_cast<double>(point.units);
    if (has_intercept) centre += (point.gap() - centre) * static_cast<double>(point.units) / all_units;
  }
  double squares = 0;
  double changes = 0;
  double units = 0;
  for (Index k = 1; k < path.size(); ++k) {
    const auto weight = static_cast<double>(std::min(path[k - 1].units, path[k].units));
    const double earlier = path[k - 1].gap() - centre;
    const double later = path[k].gap() - centre;
    squares += weight * (earlier * earlier + later * later) / 2;
    changes += weight * (later - earlier) * (later - earlier) / 2;
    units += weight;
  }
  return {.size = std::sqrt(squares / units), .persists = squares >= kPersistent * kPersistent * changes};
}

void warn_of_poor_fit(const Design& design, const Estimate& estimate, Warnings& warnings) {
  const Effects effects = estimate.effects();
  Indices beyond;
  double their_weight = 0;
  double their_gap = 0;
  for (const UnitEstimate& unit : estimate.units) {
    if (!is_beyond_donors(design, unit)) continue;
    beyond.push_back(unit.treated.unit);
    their_weight += unit.treated.weight;
    their_gap += unit.treated.weight * mean(Values(unit.path().gap).first(unit.schedule().pre_periods()));
  }
  const double rival = kRivalsEffect * std::abs(effects.average_effect);
  const bool is_outside =
      !beyond.empty() && (at_least(their_weight, 0.5) || (std::abs(their_gap) >= rival && their_weight >= kMatters));
  const bool has_intercept = !estimate.units.front().fit.time_weights.empty();
  const GapBefore gap = gap_before_start(estimate, has_intercept);
  const bool rivals = gap.size > effects.noise && gap.size >= rival && gap.persists;
  if (!rivals && !is_outside) return;

  const char* advice = has_intercept ? "The trends differ: try the method augmented, an outcome per head or in logs, "
                                       "or donors that are more alike."
                                     : "Try \"demean\" with outcome-only, or the methods sdid or augmented; an outcome "
                                       "per head or in logs; or donors that are more alike.";
  std::string cause =
      has_intercept ? "The gap was not constant before the start." : "A lasting gap was there before the start.";
  if (is_outside) {
    cause = fmt::format("{} {} beyond all donors before the start, where no mix of them can follow.",
                        listing(design.unit_names(beyond)), beyond.size() == 1 ? "lies" : "lie");
  }
  warn(warnings, WarningCode::poor_fit, "{} Its root mean square there{} is {}, against an average effect of {}. {}",
       is_outside ? cause + " That leaves a gap." : cause, has_intercept ? ", about its mean," : "",
       rounded_text(gap.size), rounded_text(effects.average_effect), advice)
      .doubt = rivals ? "the gap before the start is of a like size" : "the donors cannot match the outcome's level";
}

void warn_if_predictors_cost_fit(const Design& design, const Estimate& estimate, Warnings& warnings) {
  const Effects effects = estimate.effects();
  if (effects.fits_perfectly() || effects.pre_rmspe < 0.1 * std::abs(effects.average_effect)) return;
  const auto fit_outcome_alone = [](Spec& spec) {
    spec.method = &method_without_predictors();
    spec.predictors.clear();
    spec.predictor_weights = {.common = WeightRule::equal};
    spec.fit_period.reset();
    spec.outcome_model.reset();
  };
  const Refit plain = refit(design, "", {.roles = roles_in(design), .change_design_keys = fit_outcome_alone});
  if (!plain.estimate) return;
  const Effects best = plain.estimate->effects();
  // Many donors can fit a short pre-period perfectly, so a ratio alone says little.
  if (effects.pre_rmspe <= kSeveralTimes * best.pre_rmspe) return;
  warn(warnings, WarningCode::predictors_cost_fit,
       "Matching the predictors costs much of the fit: the RMSPE before the start is {}. The method "
       "outcome-only reaches {}, with an average effect of {} in place of {}. Drop predictors that "
       "have no bearing on the outcome, or add lags of it.",
       rounded_text(effects.pre_rmspe), rounded_text(best.shown(best.pre_rmspe)), rounded_text(best.average_effect),
       rounded_text(effects.average_effect));
}

void warn_of_balance(const Estimate& estimate, Warnings& warnings) {
  Names worse;
  Index count = 0;
  for (const PredictorSummary& predictor : mean_predictors(estimate)) {
    const Balance& own = predictor.balance;
    if (!own.position) continue;
    ++count;
    if (std::abs(own.synthetic - own.treated) > std::abs(own.donor_mean - own.treated) + kWorseBalance * own.scale)
      worse.push_back(in_quotes(own.predictor));
  }
  if (2 * worse.size() <= count) return;
  warn(warnings, WarningCode::poor_balance,
       "The donors' plain mean is nearer than the synthetic control in {} of {}: {}. Do not cite the predictors as "
       "matched. A weight_floor, or equal predictor_weights, makes each of them count.",
       worse.size(), counted(count, "predictor"), listing(worse));
}

// Warns if the synthetic outcome takes a sign that no observed value has.
void warn_of_impossible_sign(const Design& design, const Estimate& estimate, Index outcome, Warnings& warnings) {
  Interval observed;
  Interval synthetic;
  Interval synthetic_after;
  for (const UnitEstimate& unit : estimate.units) {
    if (design.slopes.empty() && unit.fit.time_weights.empty() && std::ranges::min(unit.fit.donor_weights) >= 0)
      continue;  // a convex mix stays within the range of the donors' values
    const Path& path = unit.paths[outcome];
    for (Index t = 0; t < path.synthetic.size(); ++t) {
      synthetic.include(path.effects.shown(path.synthetic[t]));
      if (t >= unit.schedule().pre_periods()) synthetic_after.include(path.effects.shown(path.synthetic[t]));
    }
  }
  if (synthetic.lower > synthetic.upper) return;
  for (const Index unit : design.all_units()) {
    for (const Schedule* schedule : design.schedules()) {
      for (const Index period : schedule->periods) observed.include(design.observed(unit, period, outcome));
    }
  }
  const bool too_low = observed.lower >= 0 && synthetic.lower < 0;
  if (!too_low && !(observed.upper <= 0 && synthetic.upper > 0)) return;
  warn(warnings, WarningCode::impossible_counterfactual,
       "The synthetic {} reaches {}, but no observed value is {}. This method shifts or extrapolates from the donors, "
       "which does not suit an outcome near its limit. Use its log, or the method outcome-only without demean.",
       in_quotes(design.spec->outcome[outcome].variable), rounded_text(too_low ? synthetic.lower : synthetic.upper),
       too_low ? "negative" : "positive");
  // Time weights align the paths only in the periods that they weigh, so an earlier value has no bearing on the effect.
  const bool is_after_start = too_low ? synthetic_after.lower < 0 : synthetic_after.upper > 0;
  if (design.spec->method->criterion == Criterion::unit_and_time && !is_after_start) return;
  warnings.back().doubt =
      fmt::format("the synthetic outcome turns {}, which no real one does", too_low ? "negative" : "positive");
}

void warn_of_rounded_identities(const Design& design, const Estimate& estimate, Warnings& warnings) {
  if (design.spec->rounding == Rounding::remove) return;
  // One treated unit of each schedule is examined, since units that start together have nearly the same predictor data.
  Names equations;
  std::set<const Schedule*> seen;
  for (const Index k : treated_by_value(estimate)) {
    if (equations.empty() && seen.insert(design.treated[k].schedule.get()).second) {
      equations = coarse_identities(make_study(design, design.treated[k]));
    }
  }
  if (equations.empty()) return;
  const Refit exact = refit(design, "", {.change_method_keys = [](Spec& spec) { spec.rounding = Rounding::remove; }});
  const std::string kept = rounded_text(estimate.effects().average_effect);
  const std::string removed = exact.estimate ? rounded_text(exact.estimate->effects().average_effect) : "unknown";
  warn(warnings, WarningCode::rounded_identity,
       "Up to the rounding of the data, {}. The fit treats that rounding as data. With \"rounding\": \"remove\" it is "
       "made exact, and the average effect {}.",
       listing(equations, 3), kept == removed ? "stays " + kept : fmt::format("is {} in place of {}", removed, kept));
  const Effects effects = estimate.effects();
  if (exact.estimate && differs_much(exact.estimate->effects().average_effect, effects))
    warnings.back().doubt = "it depends on how the predictors were rounded";
}

}  // namespace

Vector effects_without_covariates(const Design& design) {
  if (design.covariates.empty() || !design.has_begun()) return {};
  const Refit plain = refit(design, "", {.change_design_keys = [](Spec& spec) { spec.covariates.clear(); }});
  Vector effects;
  for (Index k = 0; plain.estimate && k < design.outcomes.size(); ++k)
    effects.push_back(plain.estimate->effects(k).average_effect);
  return effects;
}

void diagnose(const Design& design, const Estimate& estimate, Warnings& warnings) {
  const Spec& spec = *design.spec;
  if (!design.has_begun()) return;
  warn_of_poor_fit(design, estimate, warnings);
  for (Index outcome = 0; outcome < design.outcomes.size(); ++outcome)
    warn_of_impossible_sign(design, estimate, outcome, warnings);
  if (spec.predictors.empty()) return;
  if (!spec.matches_predictors()) {
    warn(warnings, WarningCode::predictors_unused,
         "The method {} does not use \"predictors\"; only their balance is reported. {} would use them.",
         spec.method->name, spec.method->uses_predictors_with);
    return;
  }
  warn_if_predictors_cost_fit(design, estimate, warnings);
  if (!spec.method->takes(SpecFeature::predictor_weights)) return;
  warn_of_balance(estimate, warnings);
  warn_of_rounded_identities(design, estimate, warnings);
  warn_if_identity_matters(design, estimate, warnings);
}

}  // namespace synthctl
