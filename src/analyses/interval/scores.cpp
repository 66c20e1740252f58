#include "analyses/interval/scores.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {
namespace {

// Weighted means of one quantity over the treated units, by the number of periods before the start.
class MeansByLead {
 public:
  explicit MeansByLead(Index longest) : totals_(longest + 1), weights_(longest + 1) {}

  void add(Index lead, double value, double weight) {
    totals_[lead] += weight * value;
    weights_[lead] += weight;
  }

  [[nodiscard]] double mean() const { return sum(totals_) / sum(weights_); }

  /// The root of the weighted mean of the squared distances of these means from `centre`.
  [[nodiscard]] double spread_about(double centre) const {
    double squares = 0;
    for (Index lead = 0; lead < totals_.size(); ++lead) {
      if (weights_[lead] == 0) continue;
      const double distance = totals_[lead] / weights_[lead] - centre;
      squares += weights_[lead] * distance * distance;
    }
    return std::sqrt(squares / sum(weights_));
  }

 private:
  Vector totals_;
  Vector weights_;
};

// With the treated units' weights a and the donors' mean weights w, equal shocks to all units move the mean gap
// sqrt(1 + |w|^2 / |a|^2) times as much as those to the treated units alone. Free weights are long for a unit that is
// unlike its donors, and its fit before the start does not show what that costs after it.
double extrapolation_of(const Estimate& estimate) {
  if (!estimate.units.front().fit.has_free_weights) return 1;
  Vector treated;
  Vector donors;
  for (const UnitEstimate& unit : estimate.units) treated.push_back(unit.treated.weight);
  for (const WeightedDonor& donor : mean_donor_weights(estimate)) donors.push_back(donor.weight);
  // Sorted, so that the units' names do not change the rounding.
  std::ranges::sort(treated);
  std::ranges::sort(donors);
  return std::sqrt(1 + dot(donors, donors) / dot(treated, treated));
}

}  // namespace

Keys IntervalOptions::keys() {
  return {{kLevel, &level},
          {{"draws", "With several treated units or clusters, the most placebos. Default: 999.", kDraws}, &draws},
          {kSeed, &seed}};
}

double ScaledEffect::score() const { return Effects{.pre_rmspe = scale(), .noise = noise}.standardise(effect); }

// Each unit's changes are averaged, and not its levels. A mean level jumps wherever a unit's record begins, and that
// jump would count as volatility.
ScaledEffect scaled_effect(const Estimate& estimate, Index outcome) {
  Index longest = 0;
  for (const UnitEstimate& unit : estimate.units)
    longest = std::max(longest, unit.schedule().start - unit.schedule().periods.front());
  MeansByLead gaps(longest);
  MeansByLead changes(longest);
  for (const UnitEstimate& unit : estimate.units) {
    const Schedule& schedule = unit.schedule();
    const Path& path = unit.paths[outcome];
    const Index before = schedule.pre_periods();
    for (Index t = 0; t < before; ++t) {
      const Index lead = schedule.start - schedule.periods[t];
      gaps.add(lead, path.gap[t], unit.treated.weight);
      if (t > 0) changes.add(lead, path.actual[t] - path.actual[t - 1], unit.treated.weight);
    }
  }
  const Effects effects = estimate.effects(outcome);
  return {.effect = effects.average_effect,
          .pre_rmspe = effects.shown(gaps.spread_about(0)),
          .volatility = changes.spread_about(changes.mean()),
          .noise = effects.noise,
          .extrapolation = extrapolation_of(estimate)};
}

PlaceboScorer::PlaceboScorer(const Baseline& baseline, bool is_gap_removed)
    : is_treated_(baseline.design.panel->units.size()) {
  for (Index outcome = 0; outcome < baseline.design.outcomes.size(); ++outcome)
    effects_.push_back(is_gap_removed ? 0 : baseline.estimate.effects(outcome).average_effect);
  for (const TreatedUnit& treated : baseline.design.treated) is_treated_[treated.unit] = true;
}

// Taking the gap off a treated unit lowers a placebo's average effect by the study's where that unit is treated in the
// placebo, and raises it by the unit's weight times the study's where it is a donor.
PlaceboScore PlaceboScorer::score(const Refit& placebo) const {
  PlaceboScore result{.refit = RefitStatus(placebo)};
  if (!placebo.estimate) return result;
  double exposure = 0;
  for (const UnitEstimate& unit : placebo.estimate->units) {
    double own = is_treated_[unit.treated.unit] ? 1 : 0;
    for (Index j = 0; j < unit.donors.size(); ++j) own -= is_treated_[unit.donors[j]] ? unit.fit.donor_weights[j] : 0;
    exposure += unit.treated.weight * own;
  }
  for (Index outcome = 0; outcome < effects_.size(); ++outcome)
    result.outcomes.emplace_back(scaled_effect(*placebo.estimate, outcome)).effect -= exposure * effects_[outcome];
  return result;
}

const IntervalOptions* interval_that_shares_placebos(const Baseline& baseline) {
  if (baseline.shared == nullptr || placebos_fit_treated_cells(baseline.design)) return nullptr;
  return baseline.design.spec->analyses.find<IntervalOptions>();
}

}  // namespace synthctl
