#include "estimators/shared.hpp"

namespace synthctl {

// Equal weights on the donors and on the fit periods.
Fit fit_did(const Study& study) {
  return fixed_fit(study, shares(Vector(study.donors.size(), 1.0)), equal_time_weights(study));
}

}  // namespace synthctl
