#include "analyses/identity_warning.hpp"

#include <algorithm>
#include <cmath>

#include "fit/rounding.hpp"
#include "methods/problems.hpp"
#include "search/inner_problem.hpp"

namespace synthctl {
namespace {

// A change is material from this size on: for a donor weight as it is, and for an RMSPE or an effect as a share.
constexpr double kMaterialChange = 0.01;

}  // namespace

void warn_if_identity_matters(const Design& design, const Estimate& estimate, Warnings& warnings) {
  if (!design.spec->method->searches() || estimate.search().predictors_moved == 0) return;
  Estimate unmoved = estimate;
  double weight_change = 0;
  for (UnitEstimate& unit : unmoved.units) {
    if (unit.fit.search.predictors_moved == 0 || !unit.fit.predictor_weights) continue;
    const Study study = with_unmoved_predictors(make_study(design, unit.treated));
    const Vector weights =
        solve_inner(nested_problem(study, main_rows(study)), unit.fit.predictor_weights->values).weights;
    weight_change = std::max(weight_change, largest_difference(weights, unit.weights_for(study)));
    unit = describe_fit(study, fixed_fit(study, weights));
  }
  const Effects reported = estimate.effects();
  const Effects other = unmoved.effects();
  const double effect_change = std::abs(other.average_effect - reported.average_effect) - reported.noise;
  const double fit_change = std::abs(other.pre_rmspe - reported.pre_rmspe) - reported.noise;
  // An effect near zero is judged by the size of the gaps before the start.
  const double effect_size = std::max(std::abs(reported.average_effect), reported.pre_rmspe);
  if (weight_change <= kMaterialChange && effect_change <= kMaterialChange * effect_size &&
      fit_change <= kMaterialChange * reported.pre_rmspe) {
    return;
  }
  warn(warnings, WarningCode::depends_on_identity,
       "The estimate holds only for predictors made exactly collinear. On the unmoved predictors, the same predictor "
       "weights give an average effect of {} in place of {}, and an RMSPE before the start of {} in place of {}. A "
       "donor's weight changes by up to {}. If the identity is true, as of rounded shares, the estimate is the right "
       "one. Otherwise drop one of its predictors, or use \"rounding\": \"exact\".",
       rounded_text(other.average_effect), rounded_text(reported.average_effect),
       rounded_text(other.shown(other.pre_rmspe)), rounded_text(reported.shown(reported.pre_rmspe)),
       rounded_text(weight_change, 2));
}

}  // namespace synthctl
