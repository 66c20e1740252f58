// Warnings that the interval for the average effect may mislead.
#include "analyses/interval/interval.hpp"

#include <algorithm>
#include <cmath>

#include "report/model/opening.hpp"

namespace synthctl {
namespace {

// With fewer placebos, the worst fit of all is too often the study's by chance.
constexpr Index kLeastPlacebosToCompare = 9;
constexpr double kUnlikeShare = 0.95;
constexpr Index kMostDonorsLeftOut = 10;

void warn_if_unlike_placebos(const OutcomeInterval& interval, const std::vector<PlaceboScore>& scores,
                             const Baseline& baseline) {
  const ScaledEffect& own = interval.own;
  const auto better = static_cast<Index>(std::ranges::count_if(scores, [&](const PlaceboScore& score) {
    return !at_least(score.outcomes.front().pre_rmspe, own.pre_rmspe, own.noise);
  }));
  if (scores.size() < kLeastPlacebosToCompare ||
      !at_least(static_cast<double>(better), kUnlikeShare * static_cast<double>(scores.size())))
    return;
  Warning& warning = warn(
      baseline.warnings, WarningCode::unlike_placebos,
      "The RMSPE before the start, {}, is above that of {} of {}. The placebos are then a poor guide to the error, and "
      "the interval may be too narrow. Use an outcome per head or in logs, or donors that are more alike.",
      rounded_text(own.pre_rmspe), better, counted(scores.size(), "placebo"));
  // The standard error and the placebo test rest on the same comparison, so their intervals count too.
  const auto shows_effect = [](const EffectInterval& other) {
    return other.range.lower <= other.range.upper && other.range.excludes_zero();
  };
  if (interval.average_effect.excludes_zero() || std::ranges::any_of(baseline.highlights.intervals, shows_effect))
    warning.doubt = "the fit is worse than almost every placebo's, so the error may be large";
}

// The donors in use, the heaviest first. Among equal weights, as under did, those come first whose own change from
// before the start to after it adds most to the effect.
std::vector<WeightedDonor> heaviest_donors(const Baseline& baseline, double effect) {
  const Schedule& schedule = *baseline.design.schedules().front();
  std::vector<std::tuple<double, double, Index>> ranked;
  std::vector<WeightedDonor> donors = mean_donor_weights(baseline.estimate);
  for (Index j = 0; j < donors.size(); ++j) {
    if (donors[j].weight == 0) continue;
    const Vector path = baseline.design.outcomes_of(donors[j].unit, schedule.periods);
    const double change =
        mean(Values(path).subspan(schedule.pre_periods())) - mean(Values(path).first(schedule.pre_periods()));
    ranked.emplace_back(-std::round(1e9 * std::abs(donors[j].weight)), std::isfinite(change) ? change * effect : 0, j);
  }
  std::ranges::sort(ranked);
  std::vector<WeightedDonor> heaviest;
  for (Index k = 0; k < std::min(ranked.size(), kMostDonorsLeftOut); ++k)
    heaviest.push_back(donors[std::get<2>(ranked[k])]);
  return heaviest;
}

void warn_if_one_donor_decides(double effect, const Baseline& baseline) {
  const Design& design = baseline.design;
  const std::vector<WeightedDonor> donors = heaviest_donors(baseline, effect);
  const Vector effects = parallel_map(baseline.workers, "interval", donors.size(), [&](Index k) {
    const Refit without = refit(design, "", {.roles = without_donor(design, donors[k].unit)});
    return without.estimate ? without.estimate->effects().average_effect : effect;
  });
  if (effects.empty()) return;
  const auto least = std::ranges::min_element(effects, {}, [&](double other) { return other / effect; });
  if (*least / effect >= 0.5) return;
  const WeightedDonor& donor = donors[static_cast<Index>(least - effects.begin())];
  const std::string name = printable(design.unit_name(donor.unit));
  warn(baseline.warnings, WarningCode::rests_on_one_donor,
       "Without the donor {}, whose weight is {:.2f}, the average effect is {} in place of {}. A shock to that donor "
       "would look like an effect, so check what happened there after the start.",
       name, donor.weight, rounded_text(*least), rounded_text(effect))
      .doubt = fmt::format("it rests on the donor {}, without which it is {}", first_words(name, kNameWords),
                           rounded_text(*least));
}

}  // namespace

void warn_of_interval(const OutcomeInterval& interval, const std::vector<PlaceboScore>& scores,
                      const Baseline& baseline) {
  warn_if_unlike_placebos(interval, scores, baseline);
  if (interval.average_effect.excludes_zero()) warn_if_one_donor_decides(interval.own.effect, baseline);
}

}  // namespace synthctl
