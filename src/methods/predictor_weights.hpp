#pragma once

#include "methods/problems.hpp"

/// Predictor weights that come from the spec's rule or numbers, for the methods that take them as given.
namespace synthctl {

/// The weights that the spec's rule or numbers give, with sum 1. The rule "optimal" takes those of the standard method.
Vector predictor_weights_for(const Study& study, const PredictorRows& rows);
/// Puts given predictor weights into the form of a result: all in the lower tier, with the predictors that the donor
/// weights match exactly.
PredictorWeights describe_weights(Vector weights, const PredictorRows& rows, Values donor_weights);
/// Each donor's distance from the treated unit, sum_m v_m X_mj^2.
Vector predictor_distances(const PredictorRows& rows, Values predictor_weights);

}  // namespace synthctl
