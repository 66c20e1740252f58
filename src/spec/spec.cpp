#include "spec/spec.hpp"

#include <algorithm>

namespace synthctl {

PanelRequest Spec::panel_request() const {
  PanelRequest request{.unit = unit.value_or(""),
                       .time = time.value_or(""),
                       .variables = {},
                       .options = read.value_or(ReadOptions{}),
                       .known_units = treated};
  const auto add = [&](const std::optional<std::string>& name) {
    if (name && std::ranges::count(request.variables, *name) == 0) request.variables.push_back(*name);
  };
  for (const OutcomeSpec& each : outcome) add(each.variable);
  add(treatment_column);
  if (treated_weights) add(treated_weights->common);
  for (const PredictorSpec& predictor : predictors) {
    add(predictor.variable);
    if (predictor.training) add(predictor.training->variable);
    if (predictor.in_time) add(predictor.in_time->variable);
    if (predictor.in_time && predictor.in_time->training) add(predictor.in_time->training->variable);
  }
  if (outcome_model) {
    for (const CovariateSpec& covariate : outcome_model->covariates) add(covariate.variable);
    add(outcome_model->weights);
  }
  return request;
}

}  // namespace synthctl
