#pragma once

#include "fit/fit.hpp"

/// The method outcome-only, which the method pooled also uses where it fits each unit alone.
namespace synthctl {

/// The weights w >= 0 with sum 1 that minimise |Zw| over the fit period.
Fit fit_outcome_only(const Study& study);

}  // namespace synthctl
