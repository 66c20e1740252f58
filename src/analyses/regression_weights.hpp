#pragma once

#include "analyses/refit.hpp"

namespace synthctl {

/// The shortest weights with sum 1 that match every predictor (or, without predictors, every fit period): what a
/// regression would use. In the fit's order of donors.
Vector analyse_regression_weights(const Baseline& baseline);

}  // namespace synthctl
