#pragma once

#include "design/assignment.hpp"

namespace synthctl {

/// Gives each predictor its period, training period and name, and splits those with the aggregate `each`. The
/// spec's fit or validation period must be set; `fit` is that period for the unit that is treated first.
void fill_in_predictors(Spec& spec, const Panel& panel, const Assignment& units, const Indices& fit,
                        Warnings& warnings);

/// "predictors.gdp.period": how messages name one of a predictor's keys.
std::string predictor_key(const PredictorSpec& predictor, const char* key);

}  // namespace synthctl
