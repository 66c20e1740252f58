// The placebo test for one treated unit (Abadie, Diamond and Hainmueller 2010). Each donor is treated in turn, and the
// treated unit is ranked among the donors by its ratio of post-period to pre-period RMSPE.
#include <algorithm>
#include <cmath>
#include <functional>

#include "analyses/ambiguity/ambiguity.hpp"
#include "analyses/interval/scores.hpp"
#include "analyses/placebo/placebo.hpp"

namespace synthctl {
namespace {

// Under cross-validation, finds the ratios and effects that the unit's equally good predictor weights give.
void add_ambiguity(const Design& design, Estimate& estimate, PlaceboRun& run) {
  const UnitEstimate& unit = estimate.units.front();
  if (!wants_ambiguity(*design.spec) || unit.fit.training_weights() == nullptr ||
      design.spec->predictor_weights.common != WeightRule::optimal) {
    return;
  }
  const Effects& effects = unit.path().effects;
  const double ratio = effects.standardise(effects.post_rmspe);
  run.ratio_range = {ratio, ratio};
  run.effect_range = {effects.average_effect, effects.average_effect};
  try {
    const MainStepRanges ranges = analyse_ambiguity(design, unit, AmbiguityDetail::effect_and_ratio).main_step.value();
    run.ratio_range = ranges.rmspe_ratio;
    run.effect_range = ranges.average_effect;
  } catch (const NotApplicable& reason) {
    warn(estimate.warnings, WarningCode::not_applicable, "Its ranges hold only its own estimate: {}.", reason.what());
  }
}

PlaceboRun run_placebo(const Baseline& baseline, Index unit) {
  const TreatedUnit& treated = baseline.design.treated.front();
  const auto& options = baseline.options<PlaceboOptions>();
  Roles roles = options.includes_treated() ? swapped_with_treated(baseline.design, unit)
                                           : donor_as_treated(baseline.design, unit, treated.schedule);
  PlaceboRun run{.unit = unit, .refit = {}};
  run.refit = refit(baseline.design, baseline.design.unit_name(unit), {.roles = std::move(roles)},
                    [&](const Design& design, Estimate& estimate) { add_ambiguity(design, estimate, run); });
  run.counted =
      run.refit.estimate && passes_fit_filter(options, run.refit.estimate->effects(), baseline.estimate.effects());
  return run;
}

// A placebo may lack the last period, as `fill` does not interpolate its outcome across the end of its treatment.
std::optional<PlaceboGap> gap_in_period(const UnitEstimate& unit, Index period) {
  const Indices& periods = unit.schedule().periods;
  const auto found = std::ranges::lower_bound(periods, period);
  if (found == periods.end() || *found != period) return std::nullopt;
  return PlaceboGap{.gap = unit.path().gap[static_cast<Index>(found - periods.begin())],
                    .effects = &unit.path().effects};
}

using Runs = std::vector<const PlaceboRun*>;

template <class Score>
Index rank_among(const Runs& placebos, double own, Score score) {
  return 1 + static_cast<Index>(
                 std::ranges::count_if(placebos, [&](const PlaceboRun* run) { return at_least(score(*run), own); }));
}

void warn_of_counts(const Baseline& baseline, const Placebo& placebo) {
  Names perfect;
  Index filtered = 0;
  for (const PlaceboRun& run : placebo.runs) {
    if (run.refit.estimate && !run.counted) ++filtered;
    if (run.refit.estimate && run.refit.estimate->effects().fits_perfectly()) {
      perfect.push_back(printable(run.refit.label));
    }
  }
  if (!perfect.empty()) {
    warn(baseline.warnings, WarningCode::zero_pre_rmspe,
         "placebo: the pre-period RMSPE is zero for {}. Such a ratio ranks as infinite, or as 0 if the post-period "
         "RMSPE is zero too; ties count against the treated unit.",
         listing(perfect));
  }
  warn_if_few(placebo.placebos, filtered, baseline.warnings);
}

// `gap_per_effect` is the change in each of the unit's post-period gaps when an effect of 1 is taken off the treated
// unit.
RatioCurve ratio_curve(const UnitEstimate& unit, double gap_per_effect) {
  const Values gaps = Values(unit.path().gap).subspan(unit.schedule().pre_periods());
  return {.effects = unit.path().effects,
          .variance = sample_variance(gaps) * (1 - 1 / static_cast<double>(gaps.size())),
          .offset = unit.path().effects.average_effect,
          .slope = gap_per_effect};
}

// Taking an effect c off the treated unit lowers its own gaps by c. It raises a placebo's gaps by c times the weight
// that the treated unit has as that placebo's donor.
ConfidenceSet invert_placebo_test(const Baseline& baseline, const Runs& placebos, Index perfect_fits) {
  const UnitEstimate& treated = baseline.only_unit();
  const auto& options = baseline.options<PlaceboOptions>();
  std::vector<RatioCurve> curves;
  for (const PlaceboRun* placebo : placebos) {
    const UnitEstimate& fitted = placebo->fitted();
    const auto as_donor =
        static_cast<Index>(std::ranges::find(fitted.donors, treated.treated.unit) - fitted.donors.begin());
    curves.push_back(ratio_curve(fitted, as_donor < fitted.donors.size() ? fitted.fit.donor_weights[as_donor] : 0));
  }
  ConfidenceSet set = invert_ratio_test(ratio_curve(treated, -1), curves, options.level, baseline.warnings);
  set.is_approximate = options.includes_treated() && placebos_fit_treated_cells(baseline.design);
  warn_of_shape(set, perfect_fits, placebos.size(), options, baseline.warnings);
  return set;
}

// The interval takes every placebo, also those that the fit filter drops from the test.
void share_with_interval(const Baseline& baseline, const std::vector<PlaceboRun>& runs) {
  if (interval_that_shares_placebos(baseline) == nullptr || !baseline.options<PlaceboOptions>().includes_treated())
    return;
  const PlaceboScorer scorer(baseline, false);
  std::vector<PlaceboScore>& scores = baseline.shared->placebo_scores.emplace();
  for (const PlaceboRun& run : runs) scores.push_back(scorer.score(run.refit));
}

}  // namespace

double PlaceboRun::score(Index outcome) const {
  const Effects& effects = fitted().paths[outcome].effects;
  return effects.standardise(effects.post_rmspe);
}

Placebo analyse_placebo(const Baseline& baseline) {
  const Design& design = baseline.design;
  const UnitEstimate& treated = baseline.only_unit();
  Placebo result;
  result.runs = parallel_map(baseline.workers, "placebo", design.donors.size(),
                             [&](Index k) { return run_placebo(baseline, design.donors[k]); });
  report_refits("placebo", refits_of(result.runs), baseline.warnings);
  share_with_interval(baseline, result.runs);
  PlaceboRun own{.unit = treated.treated.unit,
                 .refit = {.label = design.unit_name(treated.treated.unit), .estimate = baseline.estimate, .error = ""},
                 .is_treated = true,
                 .counted = true};
  add_ambiguity(design, *own.refit.estimate, own);
  result.runs.push_back(own);
  std::ranges::stable_sort(result.runs, std::greater{},
                           [](const PlaceboRun& run) { return run.refit.estimate ? run.score() : -1; });

  Runs placebos;
  for (const PlaceboRun& run : result.runs) {
    if (run.counted && !run.is_treated) placebos.push_back(&run);
  }
  result.placebos = placebos.size();
  for (const PlaceboRun* run : placebos) result.perfect_fits += run->fitted().path().effects.fits_perfectly() ? 1 : 0;
  for (Index outcome = 0; outcome < treated.paths.size(); ++outcome) {
    result.ranks.push_back(
        rank_among(placebos, own.score(outcome), [&](const PlaceboRun& run) { return run.score(outcome); }));
  }
  for (const Index period : std::span(treated.schedule().periods).subspan(treated.schedule().pre_periods())) {
    std::vector<PlaceboGap> gaps;
    for (const PlaceboRun* run : placebos) {
      if (const auto gap = gap_in_period(run->fitted(), period)) gaps.push_back(*gap);
    }
    result.periods.push_back(test_period(static_cast<long>(period), gap_in_period(treated, period).value(), gaps));
  }
  if (own.ratio_range) {
    const Index best =
        rank_among(placebos, own.ratio_range->upper, [](const PlaceboRun& run) { return run.ratio_range->lower; });
    const Index worst =
        rank_among(placebos, own.ratio_range->lower, [](const PlaceboRun& run) { return run.ratio_range->upper; });
    result.rank_range = {static_cast<double>(best), static_cast<double>(worst)};
  }
  warn_of_counts(baseline, result);
  result.confidence_set = invert_placebo_test(baseline, placebos, result.perfect_fits);
  return result;
}

}  // namespace synthctl
