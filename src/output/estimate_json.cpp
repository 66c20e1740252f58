#include "output/estimate_json.hpp"

#include <algorithm>
#include <functional>
#include <nlohmann/json.hpp>

namespace synthctl {
namespace {

Json donor_values(const Design& design, const UnitEstimate& unit, const Vector& values) {
  return by_donor(design, unit, [&](Index j) { return Json(values[j]); });
}

Json cross_validation_json(const Design& design, const UnitEstimate& unit) {
  const CrossValidation& validation = *unit.fit.cross_validation;
  Json json;
  append(json, "rmspe", validation.rmspe);
  append(json, "training_weights", donor_values(design, unit, validation.training_weights));
  if (validation.optimum) {
    append(json, "attains_optimum", validation.attains_optimum());
    append(json, "optimum", to_record(search_table(validation.optimum), 0));
  }
  return json;
}

Json decoupled_json(const Design& design, const UnitEstimate& unit) {
  const Decoupling& decoupling = *unit.fit.decoupling;
  const Decoupling::Pool& chosen = decoupling.pools[decoupling.chosen];
  Json json;
  add_fields(json, {{"pool_size", "r_squared", "mape"}, {{chosen.size, chosen.r_squared, chosen.mape}}});
  if (const auto& model = decoupling.model) {
    append(json, "coefficients", to_map(coefficients_table(*model)));
    append(json, "importance", to_map(importance_table(*model)));
    append(json, "pool_importance", to_map(importance_table(*model), 2));
    append(json, "mean_shap", to_map(importance_table(*model), 3));
    Json regression;
    add_fields(regression, {{"rows", "r_squared", "adjusted_r_squared"},
                            {{model->rows, model->regression.r_squared, model->regression.adjusted_r_squared}}});
    append(regression, "terms", to_records(coefficients_table(*model)));
    append(regression, "dropped", model->dropped);
    append(json, "outcome_model", std::move(regression));
  }
  append(json, "distances", to_map(distances_table(design, unit)));
  append(json, "pools", to_records(pools_table(decoupling)));
  return json;
}

void add_method_details(Json& object, const Design& design, const UnitEstimate& unit) {
  const Fit& fit = unit.fit;
  if (fit.cross_validation) append(object, "cross_validation", cross_validation_json(design, unit));
  if (fit.decoupling) append(object, "decoupled", decoupled_json(design, unit));
  if (!fit.time_weights.empty()) {
    append(object, "intercept", unit.path().intercept);
    append(object, "time_weights", to_records(time_weights_table(design, unit)));
  }
  if (!fit.penalty) return;
  Json details;
  append(details, "lambda", fit.penalty->lambda);
  append(details, "lambda_trials", to_records(penalty_table(*fit.penalty)));
  if (const auto& ridge = fit.augmentation) {
    add_fields(details, {{"extrapolation", "negative_weight", "estimated_bias"},
                         {{ridge->extrapolation, ridge->negative_weight, ridge->estimated_bias}}});
    append(details, "simplex_weights", donor_values(design, unit, ridge->simplex_weights));
  }
  append(object, design.spec->info().name, std::move(details));
}

void add_predictors(Json& object, const Estimate& estimate) {
  Json weights = Json::object();
  Json matched = Json::array();
  for (const PredictorSummary& predictor : mean_predictors(estimate)) {
    if (predictor.weight) append(weights, predictor.balance.predictor, *predictor.weight);
    if (predictor.matched) matched.push_back(predictor.balance.predictor);
  }
  append(object, "predictor_weights", std::move(weights));
  append(object, "matched_exactly", std::move(matched));
  append(object, "balance", to_records(balance_table(estimate)));
}

Json outcomes_json(const Design& design, const Estimate& estimate) {
  Json outcomes = Json::array();
  for (Index k = 0; k < design.outcomes.size(); ++k) {
    Json outcome;
    append(outcome, "outcome", design.spec->outcome[k].variable);
    add_fields(outcome, effects_table(&estimate, k));
    append(outcome, "path", to_records(path_table(design, estimate, k)));
    outcomes.push_back(std::move(outcome));
  }
  return outcomes;
}

}  // namespace

Json to_map(const Table& table, Index value) {
  Json map = Json::object();
  for (const Cells& row : table.rows) append(map, std::get<std::string>(row[0].value), to_json(row[value]));
  return map;
}

Json by_donor(const Design& design, const UnitEstimate& unit, const std::function<Json(Index)>& value_at) {
  Json map = Json::object();
  for (const Index j : unit.panel_order()) append(map, design.unit_name(unit.donors[j]), value_at(j));
  return map;
}

Json by_predictor(const UnitEstimate& unit, const std::function<Json(Index)>& value_at) {
  Json map = Json::object();
  for (const Balance& balance : unit.balance) {
    if (balance.position) append(map, balance.predictor, value_at(*balance.position));
  }
  return map;
}

Json warnings_json(const Warnings& warnings) {
  Table table{{"code", "message"}};
  for (const auto& [code, message] : warnings) table.rows.push_back({code, message});
  return to_records(table);
}

void add_estimate(Json& object, const Design& design, const Estimate& estimate, Donors donors) {
  Json weights = Json::object();
  for (const auto& [unit, weight] : mean_donor_weights(estimate)) {
    if (weight != 0 || donors == Donors::all) append(weights, design.unit_name(unit), weight);
  }
  append(object, "donor_weights", std::move(weights));
  add_predictors(object, estimate);
  append(object, "search", to_record(search_table(estimate.search()), 0));
  append(object, "path", to_records(path_table(design, estimate)));
  add_fields(object, effects_table(&estimate));
  if (design.outcomes.size() > 1) append(object, "outcomes", outcomes_json(design, estimate));
  if (estimate.units.size() == 1) add_method_details(object, design, estimate.units.front());
}

}  // namespace synthctl
