#include "spec/spec.hpp"

#include <algorithm>

namespace synthctl {

bool MethodInfo::takes(SpecFeature feature) const {
  switch (feature) {
    case SpecFeature::fit_period: return !cross_validates();
    case SpecFeature::validation_period: return cross_validates();
    case SpecFeature::search: return searches();
    case SpecFeature::predictor_weights: return searches() || features.contains(feature);
    default: return features.contains(feature);
  }
}

AnalysesSpec::AnalysesSpec() {
  for (const AnalysisInfo* info : all_analyses()) push_back({.info = info, .is_on = false, .options = info->options()});
}

std::vector<Options> default_method_options() {
  std::vector<Options> options;
  for (const MethodInfo* method : all_methods()) options.push_back(method->options());
  return options;
}

Index Spec::method_position() const {
  return static_cast<Index>(std::ranges::find(all_methods(), method) - all_methods().begin());
}

Indices Spec::fitted_outcomes() const {
  Indices positions = first_indices(outcome.size());
  std::erase_if(positions, [&](Index k) { return outcome[k].weight == 0; });
  return positions;
}

bool Spec::moves_in_time() const {
  return method->moves_in_time ||
         std::ranges::any_of(analyses, [](const AnalysisSpec& each) { return each.is_on && each.info->moves_in_time; });
}

bool Spec::may_look_ahead() const {
  return std::ranges::any_of(analyses,
                             [](const AnalysisSpec& each) { return each.is_on && !each.info->needs_treated_periods; });
}

}  // namespace synthctl
