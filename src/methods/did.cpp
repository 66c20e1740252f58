// The method did: difference in differences, which gives equal weights to the donors and to the fit periods.
#include "methods/problems.hpp"

namespace synthctl {
namespace {

Fit fit_did(const Study& study) {
  return fixed_fit(study, shares(Vector(study.donors.size(), 1.0)), equal_time_weights(study));
}

}  // namespace

extern const MethodInfo kDid{.name = "did",
                             .title = "Difference in differences",
                             .fit = fit_did,
                             .companion = Companion::standard_error,
                             .features = {SpecFeature::several_outcomes}};

}  // namespace synthctl
