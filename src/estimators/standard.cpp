#include "estimators/shared.hpp"
#include "search/inner_problem.hpp"
#include "search/leximin.hpp"

namespace synthctl {

// Abadie, Diamond and Hainmueller (2010): minimise |Z W(v)| over v > 0 and its limits, and report the leximin v.
Fit fit_standard(const Study& study) {
  const NestedProblem problem = main_problem(study);
  if (study.spec().predictor_weights.common == WeightRule::optimal) {
    const auto leximin = [](const WeightCone& cone) { return leximin_weights(cone); };
    return fit_from(study, problem, solve_nested(problem, search_options(study.spec()), leximin));
  }
  Vector weights = predictor_weights_for(study, problem);
  const SimplexFit inner = solve_inner(problem, weights);
  Fit fit = fixed_fit(study, inner.weights);
  fit.predictor_weights = describe_weights(std::move(weights), problem, inner.weights);
  warn_if_tied(inner.unique, fit.warnings);
  return fit;
}

}  // namespace synthctl
