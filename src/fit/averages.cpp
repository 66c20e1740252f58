#include "fit/averages.hpp"

#include <algorithm>
#include <map>

namespace synthctl {
namespace {

PredictorSummary summarise(const UnitEstimate& unit, const Balance& balance) {
  PredictorSummary summary{.balance = balance, .weight = {}, .share = {}};
  const auto& weights = unit.fit.predictor_weights;
  if (!weights || !balance.position) return summary;
  summary.weight = weights->values[*balance.position];
  summary.matched = std::ranges::count(weights->matched, *balance.position) > 0;
  summary.upper_tier = std::ranges::count(weights->tiers.upper, *balance.position) > 0;
  if (!summary.upper_tier) summary.share = weights->tiers.lower[*balance.position];
  return summary;
}

std::vector<MeanPoint> average_paths(const Estimate& estimate, Clock clock, Index outcome, bool with_anticipation) {
  std::map<long, std::pair<MeanPoint, double>> totals;
  for (const UnitEstimate& unit : estimate.units) {
    const Path& path = unit.paths[outcome];
    const long origin = clock == Clock::event ? static_cast<long>(unit.schedule().start) : 0;
    const auto add = [&](const PathPoint& own, bool is_anticipated) {
      auto& [point, weight] = totals[static_cast<long>(own.period) - origin];
      point.actual += unit.treated.weight * own.actual;
      point.synthetic += unit.treated.weight * own.synthetic;
      point.donor_mean += unit.treated.weight * own.donor_mean;
      point.is_anticipated = is_anticipated && (point.units == 0 || point.is_anticipated);
      ++point.units;
      weight += unit.treated.weight;
    };
    for (Index t = 0; t < path.gap.size(); ++t)
      add({.period = unit.schedule().periods[t],
           .actual = path.actual[t],
           .synthetic = path.synthetic[t],
           .donor_mean = path.donor_mean[t]},
          false);
    for (Index k = 0; with_anticipation && k < path.anticipated.size(); ++k) add(path.anticipated[k], true);
  }
  std::vector<MeanPoint> result;
  for (const auto& [time, total] : totals) {
    const auto& [point, weight] = total;
    result.push_back({.time = time,
                      .actual = point.actual / weight,
                      .synthetic = point.synthetic / weight,
                      .donor_mean = point.donor_mean / weight,
                      .units = point.units,
                      .is_anticipated = point.is_anticipated});
  }
  return result;
}

}  // namespace

std::vector<WeightedDonor> by_unit(const UnitEstimate& unit, Values values) {
  std::vector<WeightedDonor> result;
  for (const Index j : unit.panel_order()) result.push_back({.unit = unit.donors[j], .weight = values[j]});
  return result;
}

std::vector<WeightedDonor> mean_donor_weights(const Estimate& estimate) {
  Vector totals(estimate.units.front().is_donor.size());
  for (const UnitEstimate& unit : estimate.units) {
    for (Index j = 0; j < unit.donors.size(); ++j)
      totals[unit.donors[j]] += unit.treated.weight * unit.fit.donor_weights[j];
  }
  std::vector<WeightedDonor> weights;
  for (Index donor = 0; donor < totals.size(); ++donor) {
    if (std::ranges::any_of(estimate.units, [&](const UnitEstimate& unit) { return unit.is_donor[donor]; }))
      weights.push_back({.unit = donor, .weight = totals[donor]});
  }
  return weights;
}

std::vector<PredictorSummary> mean_predictors(const Estimate& estimate) {
  std::vector<PredictorSummary> result;
  // A unit goes without the predictors that lie in its holes, so no one unit need have them all.
  std::map<Index, std::pair<const UnitEstimate*, const Balance*>> in_spec_order;
  for (const UnitEstimate& unit : estimate.units) {
    for (const Balance& balance : unit.balance) in_spec_order.try_emplace(balance.place_in_spec, &unit, &balance);
  }
  for (const auto& [place, owner] : in_spec_order) {
    const Balance& first = *owner.second;
    PredictorSummary total = summarise(*owner.first, first);
    if (estimate.units.size() > 1) {
      total = {.balance = {.predictor = first.predictor,
                           .treated = 0,
                           .synthetic = 0,
                           .donor_mean = 0,
                           .scale = 0,
                           .position = first.position},
               .weight = {},
               .share = {},
               .matched = true};
      double covered = 0;  // the weight of the units so far, for a running mean
      for (const UnitEstimate& unit : estimate.units) {
        const auto balance = std::ranges::find(unit.balance, first.predictor, &Balance::predictor);
        if (balance == unit.balance.end()) continue;
        const PredictorSummary own = summarise(unit, *balance);
        covered += unit.treated.weight;
        for (const auto part : {&Balance::treated, &Balance::synthetic, &Balance::donor_mean, &Balance::scale}) {
          total.balance.*part += (own.balance.*part - total.balance.*part) * unit.treated.weight / covered;
        }
        if (own.weight) total.weight = total.weight.value_or(0) + unit.treated.weight * *own.weight;
        total.matched &= own.matched;
        // A predictor may be constant, and so dropped, for only some units. It is then still in use.
        if (!total.balance.position) total.balance.position = own.balance.position;
      }
    }
    result.push_back(std::move(total));
  }
  return result;
}

std::vector<MeanPoint> mean_path(const Estimate& estimate, Clock clock, Index outcome) {
  return average_paths(estimate, clock, outcome, false);
}

std::vector<MeanPoint> shown_path(const Estimate& estimate, Clock clock, Index outcome) {
  return average_paths(estimate, clock, outcome, true);
}

}  // namespace synthctl
