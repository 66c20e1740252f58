#include "estimators/cross_validation.hpp"

#include "search/inner_problem.hpp"

namespace synthctl {
namespace {

// Nothing in training looks at the main step's fit, so it can be poor with any weights, tiers or floor.
void warn_of_poor_main_step(const Study& study, Fit& fit) {
  const Matrix before = study.outcome_differences(first_indices(study.pre_periods));
  const double main = root_mean_square(before.times(fit.donor_weights));
  const double training = root_mean_square(before.times(fit.cross_validation->training_weights));
  if (main <= 2 * training + fit.cross_validation->noise) return;
  Names names;
  for (const PredictorPlan& plan : study.treated.schedule->predictors) {
    for (const Index m : fit.predictor_weights->tiers.upper) {
      if (study.predictors[m].plan == &plan) names.push_back(in_quotes(plan.name()));
    }
  }
  const std::string cause =
      names.empty() ? "The predictor weights from training do not suit the predictors' own periods"
                    : fmt::format("Training matched {} exactly, and the main step puts that first", listing(names));
  warn(fit.warnings, "upper_tier_poor_fit",
       "The main step fits badly: its pre-period RMSPE is {}, against {} for the training weights. {}. Use the method "
       "outcome-only or standard, which fit the pre-period itself; a weight_floor seldom helps.",
       rounded_text(main), rounded_text(training), cause);
}

// The user's v is applied to both steps, and its training fit is compared with the optimum.
void apply_given_weights(const Study& study, const NestedProblem& training, const NestedProblem& main, Fit& fit) {
  Vector weights = predictor_weights_for(study, training);
  const SimplexFit trained = solve_inner(training, weights);
  const SimplexFit applied = solve_inner(main, weights);
  CrossValidation validation{training.rmspe(trained.weights), trained.weights, fit.search, fit.cross_validation->noise};
  fit = {.donor_weights = applied.weights,
         .search = {.rmspe = validation.rmspe, .lower_bound = fit.search.lower_bound, .nodes = fit.search.nodes}};
  fit.predictor_weights = describe_weights(std::move(weights), training, trained.weights);
  warn_if_tied(trained.unique && applied.unique, fit.warnings);
  if (!validation.attains_optimum()) {
    warn(fit.warnings, "not_training_optimum",
         "The given predictor weights do not attain the training optimum: their validation RMSPE is {}, and {} can be "
         "reached. "
         "Rounding published weights is enough to cause a small difference.",
         rounded_text(validation.rmspe, 7), rounded_text(validation.optimum->rmspe, 7));
  }
  fit.cross_validation = std::move(validation);
}

}  // namespace

Fit fit_cross_validated(const Study& study, const ConeChoice& choose) {
  const NestedProblem training = training_problem(study);
  const NestedProblem main = main_problem(study);
  const NestedSolution solution = solve_nested(training, search_options(study.spec()), choose, &main);
  Fit fit = fit_from(study, training, solution);
  fit.cross_validation = {.rmspe = solution.report.rmspe,
                          .training_weights = solution.donor_weights,
                          .noise = 1e-10 * dot(training.outcomes.column_norms(), solution.donor_weights)};
  if (study.spec().predictor_weights.common != WeightRule::optimal) {
    apply_given_weights(study, training, main, fit);
    warn_of_poor_main_step(study, fit);
    return fit;
  }
  fit.donor_weights = solution.main_step.value().weights;
  if (!solution.cone) {
    warn(fit.warnings, "choice_not_applied",
         "The equally good predictor weights lie too close together to choose among them, so those that the search "
         "found are used.");
  }
  warn_of_poor_main_step(study, fit);
  return fit;
}

}  // namespace synthctl
