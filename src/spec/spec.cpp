#include "spec/spec.hpp"

#include <algorithm>

namespace synthctl {

AnalysesSpec::AnalysesSpec() {
  for (const AnalysisInfo* info : all_analyses()) push_back({info, false, info->options()});
}

std::vector<Options> default_method_options() {
  std::vector<Options> options;
  for (const MethodInfo* method : all_methods()) options.push_back(method->options());
  return options;
}

Index Spec::method_position() const {
  return static_cast<Index>(std::ranges::find(all_methods(), method) - all_methods().begin());
}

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
  if (cluster) request.attributes.push_back(*cluster);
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
