#include "preparation/dummies.hpp"

#include <algorithm>
#include <utility>

namespace synthctl {

void expand_dummies(Spec& spec, const Panel& panel, const Indices& units, Warnings& warnings) {
  for (const PredictorSpec& predictor : std::exchange(spec.predictors, {})) {
    const Index variable = find_name(panel.variables, predictor.variable).value();
    if (!panel.dummies.contains(variable)) {
      spec.predictors.push_back(predictor);
      continue;
    }
    Index numeric = 0;
    for (const Index dummy : panel.dummies.at(variable)) {
      const std::string value = panel.variables[dummy].substr(panel.variables[variable].size());
      numeric += is_digit(value[1]) ? 1 : 0;
      const auto has_it = [&](Index unit) {
        return std::ranges::any_of(first_indices(panel.axis.size()),
                                   [&](Index t) { return panel.value(unit, t, dummy) > 0; });
      };
      if (std::ranges::none_of(units, has_it)) continue;
      PredictorSpec& part = spec.predictors.emplace_back(predictor);
      part.variable = panel.variables[dummy];
      if (part.name) *part.name += value;
      if (part.training && part.training->variable) part.training->variable = part.variable;
    }
    if (2 * numeric <= panel.dummies.at(variable).size()) continue;
    warn(warnings, WarningCode::text_predictor,
         "{} holds text, and became dummies such as {}. If these are meant as numbers, remove what follows their "
         "digits.",
         in_quotes(predictor.variable), in_quotes(panel.variables[panel.dummies.at(variable).front()]));
  }
}

}  // namespace synthctl
