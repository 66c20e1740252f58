#pragma once

#include "estimators/shared.hpp"

namespace synthctl {

/// Abadie, Diamond and Hainmueller (2015): find v on the training predictors and the validation outcomes, then apply
/// it to the predictors' own periods. `choose` picks among the many v that are equally good in training.
Fit fit_cross_validated(const Study& study, const ConeChoice& choose);

}  // namespace synthctl
