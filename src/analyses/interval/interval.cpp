#include "analyses/interval/interval.hpp"

#include <algorithm>
#include <cmath>

#include "analyses/placebo/placebo.hpp"
#include "analyses/standard_error.hpp"
#include "fit/effect_size.hpp"

namespace synthctl {
namespace {

constexpr Index kUsualDraws = 999;

// The placebo test, the standard error and the key `groups` each bring this analysis with them. The placebo test's
// confidence set is only for a constant effect, and the standard error's interval is often too narrow on real panels.
Implied interval_is_implied(const Spec& spec) {
  const bool wants_inference = spec.analyses.find<PlaceboOptions>() != nullptr || standard_error_implies_interval(spec);
  return wants_inference || spec.groups ? Implied::unless_declined : Implied::no;
}

// An interval that is implied costs no more draws than the analysis that implies it, and shares the placebo test's.
void resolve_interval(Options& options, const Design& design) {
  IntervalOptions& own = *options.get<IntervalOptions>();
  const AnalysesSpec& analyses = design.spec->analyses;
  const auto is_it = [](const AnalysisSpec& each) {
    return each.is_implied && each.options.get<IntervalOptions>() != nullptr;
  };
  if (std::ranges::any_of(analyses, is_it)) {
    const auto* placebo = analyses.find<PlaceboOptions>();
    own.draws = placebo == nullptr ? standard_error_draws(*design.spec) : std::nullopt;
    if (placebo != nullptr && reassigns(*placebo, design)) {
      own.draws = placebo->draws;
      own.seed = placebo->seed;
    }
  }
  own.draws = own.draws.value_or(kUsualDraws);
  own.seed = own.seed.value_or(1);
}

Interval times(const Interval& range, double factor) {
  return {.lower = factor * range.lower, .upper = factor * range.upper};
}

// The cumulative effect is the average one times the mean number of treated periods. The total is the average effect
// times the number of treated unit-periods, but only if all units count alike.
void add_other_terms(const Baseline& baseline, Index outcome, OutcomeInterval& result) {
  const Estimate& estimate = baseline.estimate;
  const Interval& range = result.average_effect;
  double mean_periods = 0;
  double unit_periods = 0;
  bool count_alike = true;
  for (const UnitEstimate& unit : estimate.units) {
    const auto periods = static_cast<double>(unit.schedule().post_periods());
    mean_periods += unit.treated.weight * periods;
    unit_periods += periods;
    count_alike &= unit.treated.weight == estimate.units.front().treated.weight;
  }
  result.cumulative_effect = times(range, mean_periods);
  if (count_alike && total_effect(baseline.design, estimate, outcome)) result.total_effect = times(range, unit_periods);
  if (percent_effect(baseline.design, estimate, outcome)) {
    result.percent_effect = {.lower = effect_in_percent(baseline.design, estimate, outcome, range.lower),
                             .upper = effect_in_percent(baseline.design, estimate, outcome, range.upper)};
  }
}

// The interval e +- q s for one outcome, where q is the `rank`-th largest |z| of the placebos.
OutcomeInterval interval_of_outcome(const Baseline& baseline, const std::vector<PlaceboScore>& scores, Index outcome,
                                    Index rank) {
  OutcomeInterval result{.own = scaled_effect(baseline.estimate, outcome)};
  if (result.own.scale() <= result.own.noise) {
    throw NotApplicable(fmt::format(
        "before the start, {} changes by constant steps and is fitted exactly, which leaves no noise to scale it by",
        in_quotes(baseline.design.spec->outcome[outcome].variable)));
  }
  const double own = result.own.score();
  Vector sizes;
  Index as_large = 0;
  Index as_high = 0;
  Index as_low = 0;
  for (const PlaceboScore& score : scores) {
    const double z = score.outcomes[outcome].score();
    sizes.push_back(std::abs(z));
    as_large += at_least(std::abs(z), std::abs(own)) ? 1 : 0;
    as_high += at_least(z, own) ? 1 : 0;
    as_low += at_least(-z, -own) ? 1 : 0;
  }
  result.p_value = rank_share(1 + as_large, scores.size());
  result.p_greater = rank_share(1 + as_high, scores.size());
  result.p_less = rank_share(1 + as_low, scores.size());

  std::ranges::sort(sizes, std::greater{});
  double margin = sizes[rank - 1] * result.own.scale();
  // A tie within rounding counts against the effect in the p-value, so the interval then reaches zero too.
  if (as_large >= rank) margin = std::max(margin, std::abs(result.own.effect));
  result.average_effect = {.lower = result.own.effect - margin, .upper = result.own.effect + margin};
  add_other_terms(baseline, outcome, result);
  return result;
}

void highlight_interval(const AverageInterval& interval, const Baseline& baseline) {
  HeadlineInterval& headline =
      baseline.highlights.headline.emplace(HeadlineInterval{.level = interval.level, .by_outcome = {}});
  for (const OutcomeInterval& each : interval.outcomes) headline.by_outcome.push_back(each.average_effect);
  baseline.highlights.measures["interval_p_value"] = interval.outcomes.front().p_value;
  baseline.add_interval("interval", level_text(interval.level) + " for the average effect",
                        headline.by_outcome.front());
  baseline.highlights.lead_with_last_interval();
}

}  // namespace

AverageInterval analyse_interval(const Baseline& baseline) {
  const std::vector<PlaceboScore> scores = placebo_scores(baseline);
  // With one donor, the only placebo is the study turned round, which has no gap once the estimated one is off.
  if (scores.size() < 2) throw NotApplicable("it needs at least two placebos. Add donors");

  Warnings of_level;
  const AttainedLevel attained = attainable_level(baseline.options<IntervalOptions>().level, scores.size() + 1,
                                                  "interval", "assignments", of_level);
  // The placebo test may have said so already, and the summary states the level in any case.
  if (!has_warning(baseline.warnings, WarningCode::level_not_attainable)) merge_warnings(baseline.warnings, of_level);
  AverageInterval result{.level = attained.level, .placebos = scores.size()};
  for (Index outcome = 0; outcome < baseline.design.outcomes.size(); ++outcome)
    result.outcomes.push_back(interval_of_outcome(baseline, scores, outcome, attained.rejecting_ranks));

  if (std::ranges::any_of(result.outcomes,
                          [](const OutcomeInterval& each) { return std::isinf(each.average_effect.upper); })) {
    warn(baseline.warnings, WarningCode::interval_unbounded,
         "interval: it is unbounded, as some placebos have an effect after the start and no noise at all before it. "
         "Exclude the donors whose outcome does not vary before the start.");
  }
  warn_of_interval(result.outcomes.front(), scores, baseline);
  return result;
}

extern const AnalysisInfo kInterval{.name = "interval",
                                    .meaning = "An interval for the average effect, from placebos.",
                                    .question = "Is the average effect clear of zero?",
                                    .run = run_with<analyse_interval, present_interval, highlight_interval>,
                                    .options = Options::of<IntervalOptions>,
                                    .resolve = resolve_interval,
                                    .implied = interval_is_implied};

}  // namespace synthctl
