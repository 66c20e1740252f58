#pragma once

#include "methods/problems.hpp"

namespace synthctl {

/// The weights that the spec's rule or numbers give, with sum 1. "optimal" takes those of the standard method.
Vector predictor_weights_for(const Study& study, const PredictorRows& rows);
PredictorWeights describe_weights(Vector weights, const PredictorRows& rows, Values donor_weights);
/// sum_m v_m X_mj^2 for each donor.
Vector predictor_distances(const PredictorRows& rows, Values predictor_weights);

}  // namespace synthctl
