#include "estimators/fit.hpp"

#include <array>

namespace synthctl {

Fit fit_study(const Study& study) {
  static constexpr std::array kEstimators{
#define SYNTHCTL_METHOD(id, ...) fit_##id,
#include "spec/methods.inc"
#undef SYNTHCTL_METHOD
  };
  if (study.spec().info().needs_predictors && study.predictors.empty()) {
    fail(
        "every predictor is constant over the units, so none can tell donors apart. Choose others, or use the method "
        "outcome-only.");
  }
  return kEstimators.at(static_cast<Index>(study.spec().method))(study);
}

}  // namespace synthctl
