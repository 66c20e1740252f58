#pragma once

#include "estimators/fit.hpp"

namespace synthctl {

/// The spec's pooled regression over the study's units, with the SHAP importances and distances that follow from it.
OutcomeModel fit_outcome_model(const Study& study);

}  // namespace synthctl
