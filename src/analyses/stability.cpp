#include "analyses/stability.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "base/random.hpp"
#include "estimators/averages.hpp"

namespace synthctl {
namespace {

// Values by name over the runs. A name that a run lacks counts as 0 in it.
class Tally {
 public:
  void declare(const std::string& name) {
    if (values_.emplace(name, Vector{}).second) order_.push_back(name);
  }

  void add(const std::string& name, double value) {
    declare(name);
    values_[name].push_back(value);
  }

  Stability::Spreads spreads(Index runs) {
    Stability::Spreads result;
    for (const std::string& name : order_) {
      Vector& values = values_[name];
      values.resize(runs);
      const auto [least, most] = std::ranges::minmax(values);
      const bool constant = least == most && !std::isnan(sum(values));
      result.emplace_back(name, Spread{constant ? least : mean(values),
                                       constant ? 0 : std::sqrt(sample_variance(values)), least, most});
    }
    return result;
  }

 private:
  Names order_;
  std::map<std::string, Vector> values_;
};

void summarise(const Design& design, Stability& stability) {
  Tally donors;
  Tally predictors;
  Tally importance;
  Tally measures;
  for (const Index unit : design.donors) donors.declare(design.unit_name(unit));
  Index runs = 0;
  for (const StabilityRun& run : stability.runs) {
    if (!run.refit.estimate) continue;
    ++runs;
    const Estimate& estimate = *run.refit.estimate;
    for (const auto& [unit, weight] : mean_donor_weights(estimate)) donors.add(design.unit_name(unit), weight);
    for (const PredictorSummary& predictor : mean_predictors(estimate)) {
      if (predictor.weight) predictors.add(predictor.balance.predictor, *predictor.weight);
    }
    const Effects effects = estimate.effects();
    measures.add("pre_rmspe", effects.pre_rmspe);
    measures.add("average_effect", effects.average_effect);
    measures.add("rmspe_ratio", effects.ratio().value_or(kMissing));
    if (!design.has_one_treated()) continue;
    const UnitEstimate& unit = estimate.units.front();
    measures.add("r_squared", unit.quality().r_squared);
    measures.add("mape", unit.quality().mape);
    if (!unit.fit.decoupling || !unit.fit.decoupling->model) continue;
    const OutcomeModel& model = *unit.fit.decoupling->model;
    for (Index k = 0; k < model.covariates.size(); ++k) importance.add(model.covariates[k], model.importance[k]);
  }
  if (runs == 0) return;
  stability.donor_weights = donors.spreads(runs);
  stability.predictor_weights = predictors.spreads(runs);
  stability.importance = importance.spreads(runs);
  stability.measures = measures.spreads(runs);
}

}  // namespace

Stability analyse_stability(const Baseline& baseline) {
  const StabilitySpec& options = *baseline.design.spec->analyses.stability;
  const auto weights = mean_donor_weights(baseline.estimate);
  Indices unused =
      baseline.estimate.units[treated_by_value(baseline.estimate).front()].donors;  // not in the order of names
  std::erase_if(unused, [&](Index unit) {
    return std::ranges::lower_bound(weights, unit, {}, &WeightedDonor::unit)->weight != 0;
  });
  if (unused.size() < options.drop) {
    throw NotApplicable(fmt::format("it drops {} in each run, and there are only {}",
                                    counted(options.drop, "unused donor"), unused.size()));
  }
  Stability result;
  result.runs = parallel_map(baseline.workers, "stability", options.runs, [&](Index run) {
    Indices dropped = unused;
    Random(options.seed, run).shuffle(dropped);
    dropped.resize(options.drop);
    std::ranges::sort(dropped);
    const auto without = [&](Design& design, Warnings& /*warnings*/) {
      std::erase_if(design.donors, [&](Index unit) { return std::ranges::binary_search(dropped, unit); });
    };
    return StabilityRun{dropped, refit(baseline.design, fmt::format("run {}", run + 1), without)};
  });
  report_runs("stability", result.runs, baseline.warnings);
  summarise(baseline.design, result);
  return result;
}

}  // namespace synthctl
