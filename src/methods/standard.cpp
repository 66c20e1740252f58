// The method standard (Abadie, Diamond and Hainmueller 2010). It minimises |Z W(v)| over all v > 0 and their limits,
// and reports the leximin v. If the spec gives the predictor weights, it only solves the inner problem.
#include "methods/predictor_weights.hpp"
#include "methods/searched_fit.hpp"
#include "search/inner_problem.hpp"

namespace synthctl {
namespace {

Fit fit_standard(const Study& study) {
  if (study.spec().predictor_weights.common == WeightRule::optimal) return fit_optimal_weights(study);
  const PredictorRows rows = main_rows(study);
  Vector weights = predictor_weights_for(study, rows);
  const SimplexFit inner = solve_inner(nested_problem(study, rows), weights);
  Fit fit = fixed_fit(study, inner.weights);
  fit.predictor_weights = describe_weights(std::move(weights), rows, inner.weights);
  warn_if_tied(inner.unique, fit.warnings);
  return fit;
}

}  // namespace

extern const MethodInfo kStandard{.name = "standard",
                                  .title = "Synthetic control",
                                  .criterion = Criterion::nested,
                                  .fit = fit_standard,
                                  .features = {SpecFeature::several_outcomes}};

}  // namespace synthctl
