#include "estimators/cross_validation.hpp"
#include "search/cone_section.hpp"
#include "search/leximin.hpp"

namespace synthctl {

// The published method leaves the choice of v to the optimiser. This takes the centre: max sum log v at sum v = 1.
Fit fit_adh_cv(const Study& study) {
  return fit_cross_validated(study, [](const WeightCone& cone) -> std::optional<Vector> {
    const auto member = leximin_weights(cone);
    if (!member) return std::nullopt;
    try {
      return ConeSection(cone, *member).centre();
    } catch (const ConeTooThin&) {
      return std::nullopt;
    }
  });
}

}  // namespace synthctl
