#include "output/estimate_tables.hpp"

namespace synthctl {

const char* status_name(SearchStatus status) {
  switch (status) {
    case SearchStatus::optimal: return "optimal";
    case SearchStatus::limit: return "limit";
    case SearchStatus::heuristic: return "heuristic";
    default: return "fixed";
  }
}

Table weights_table(const Design& design, const Estimate& estimate) {
  Table table{{"unit", "weight"}};
  for (const auto& [unit, weight] : mean_donor_weights(estimate)) {
    table.rows.push_back({design.unit_name(unit), weight});
  }
  return table;
}

Table balance_table(const Estimate& estimate) {
  Table table{{"predictor", "treated", "synthetic", "donor_mean"}};
  for (const PredictorSummary& each : mean_predictors(estimate)) {
    table.rows.push_back(
        {each.balance.predictor, each.balance.treated, each.balance.synthetic, each.balance.donor_mean});
  }
  return table;
}

Table predictors_table(const Estimate& estimate) {
  const auto predictors = mean_predictors(estimate);
  Table table = balance_table(estimate);
  table.add_column("weight", [&](Index m) { return predictors[m].weight; });
  table.add_column("matched_exactly", [&](Index m) { return predictors[m].matched; });
  table.add_column("lower_tier_share", [&](Index m) { return predictors[m].share; });
  return table;
}

Table path_table(const Design& design, const Estimate& estimate, Index outcome) {
  Table table{{"time", "actual", "synthetic", "gap"}};
  for (const MeanPoint& point : mean_path(estimate, Clock::calendar, outcome)) {
    table.rows.push_back(
        {design.panel->axis.times[static_cast<Index>(point.time)], point.actual, point.synthetic, point.gap()});
  }
  return table;
}

Table effects_table(const Estimate* estimate, Index outcome) {
  Table table{{"pre_rmspe", "post_rmspe", "rmspe_ratio", "average_effect"}, {Cells(4)}};
  if (estimate == nullptr) return table;
  const Effects effects = estimate->effects(outcome);
  table.rows = {{effects.pre_rmspe, effects.post_rmspe, effects.ratio(), effects.average_effect}};
  return table;
}

Table search_table(const std::optional<SearchReport>& report) {
  Table table{{"status", "rmspe", "lower_bound", "nodes"}, {Cells(4)}};
  if (report) table.rows = {{status_name(report->status), report->rmspe, report->lower_bound, report->nodes}};
  return table;
}

Estimate alone(const UnitEstimate& unit) {
  Estimate estimate{{unit}, unit.fit.warnings};
  estimate.units.front().treated.weight = 1;
  return estimate;
}

Table time_weights_table(const Design& design, const UnitEstimate& unit) {
  Table table{{"time", "weight"}};
  for (Index i = 0; i < unit.fit.time_weights.size(); ++i) {
    table.rows.push_back({design.panel->axis.times[unit.schedule().fit[i]], unit.fit.time_weights[i]});
  }
  return table;
}

Table penalty_table(const PenaltyChoice& penalty) {
  Table table{{"lambda", "error", "standard_error", "chosen"}};
  for (const auto& trial : penalty.trials) {
    table.rows.push_back({trial.lambda, trial.error, trial.standard_error, trial.lambda == penalty.lambda});
  }
  return table;
}

Table coefficients_table(const OutcomeModel& model) {
  Table table{{"term", "estimate", "standard_error", "p_value"}};
  for (const auto& [estimate, standard_error, p_value] : model.regression.coefficients) {
    table.rows.push_back({table.rows.empty() ? "intercept" : model.covariates[table.rows.size() - 1], estimate,
                          standard_error, p_value});
  }
  return table;
}

Table importance_table(const OutcomeModel& model) {
  Table table{{"covariate", "importance", "pool_importance", "mean_shap"}};
  for (Index k = 0; k < model.covariates.size(); ++k) {
    table.rows.push_back({model.covariates[k], model.importance[k], model.pool_importance[k], model.treated_shap[k]});
  }
  return table;
}

Table distances_table(const Design& design, const UnitEstimate& unit) {
  const Decoupling& decoupling = *unit.fit.decoupling;
  Table table{{"unit", "distance", "in_pool"}};
  for (const Index j : decoupling.nearest) {
    table.rows.push_back({design.unit_name(unit.donors[j]), decoupling.distances[j],
                          table.rows.size() < decoupling.pools[decoupling.chosen].size});
  }
  return table;
}

Table pools_table(const Decoupling& decoupling) {
  Table table{{"pool_size", "r_squared", "mape", "distance", "ratio", "eligible", "chosen"}};
  for (const auto& pool : decoupling.pools) {
    table.rows.push_back({pool.size, pool.r_squared, pool.mape, pool.distance, pool.ratio, pool.eligible,
                          table.rows.size() == decoupling.chosen});
  }
  return table;
}

}  // namespace synthctl
