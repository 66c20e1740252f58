#pragma once

#include "fit/estimate.hpp"

/// Tells the user when an estimate rests on predictors having been made exactly collinear.
namespace synthctl {

/// If X was moved, solves the inner problem at the reported predictor weights on the X that the data give. Warns with
/// depends_on_identity if the donor weights, the fit or the effect are then materially different.
void warn_if_identity_matters(const Design& design, const Estimate& estimate, Warnings& warnings);

}  // namespace synthctl
