#include "estimators/cross_validation.hpp"
#include "search/leximin.hpp"

namespace synthctl {

// Becker, Kloessner and Pfeifer (2018): the leximin among the v that give the outcome's own predictors their share.
Fit fit_unique_cv(const Study& study) {
  ShareRule rule{.special = {}, .share = study.spec().outcome_share};
  for (Index m = 0; m < study.predictors.size(); ++m) {
    if (study.predictors[m].plan->spec->special.value_or(false)) rule.special.push_back(m);
  }
  return fit_cross_validated(study, [&rule](const WeightCone& cone) { return leximin_weights(cone, rule); });
}

}  // namespace synthctl
