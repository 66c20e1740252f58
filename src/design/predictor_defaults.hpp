#pragma once

#include "design/assignment.hpp"

namespace synthctl {

/// Gives each predictor and covariate its name, and splits predictors with the aggregate `each`. Unless the starts are
/// staggered, it also fills in their periods. `fit` is the fit or validation period of the unit that is treated first.
void fill_in_predictors(Spec& spec, const Panel& panel, const Assignment& units, const Indices& fit,
                        Warnings& warnings);

/// A predictor's periods moved back by the length of the validation period.
Indices default_training(const PredictorSpec& predictor, const Indices& periods, const Indices& validation,
                         const TimeAxis& axis, Warnings& warnings);

/// "predictors.gdp.period": how messages name one of a predictor's keys.
std::string predictor_key(const PredictorSpec& predictor, const char* key);

}  // namespace synthctl
