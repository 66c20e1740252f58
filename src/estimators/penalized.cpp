#include <algorithm>
#include <cmath>

#include "design/earlier.hpp"
#include "estimators/shared.hpp"
#include "numerics/decompositions.hpp"
#include "search/inner_problem.hpp"

namespace synthctl {
namespace {

constexpr int kPenalties = 21;  // from 10 down to 1e-4

// Where outcomes stand in for predictors they share one weight, so a long series can give way to its triangular factor.
NestedProblem compact_problem(const Study& study) {
  NestedProblem problem = matching_problem(study);
  if (study.predictors.empty()) {
    problem.predictors.rows = shortened(problem.outcomes);
    problem.predictors.owner.resize(problem.predictors.rows.rows());
  }
  return problem;
}

// Abadie and L'Hour (2021): minimise sum_m v_m (Xw)_m^2 + lambda d'w, with d the donors' distances.
//
// The linear term becomes one more least-squares row: a (d'w - t + lambda / 2a)^2 is lambda d'w + a (d'w - t)^2 and a
// constant. The extra square vanishes at the fixed point t = d'w, which a small `a` reaches in a few steps.
SimplexFit solve_penalized(const NestedProblem& problem, Values predictor_weights, double lambda) {
  const Vector distances = predictor_distances(problem, predictor_weights);
  if (lambda == 0 || sum(distances) == 0) return solve_inner(problem, predictor_weights);
  Matrix rows = problem.predictors.rows;
  rows.append_row(distances);
  Objective objective{&rows, problem.predictors.row_weights(predictor_weights), Vector(rows.rows())};
  const double damping = 1e-3 * lambda / typical_size(distances);
  objective.weights.push_back(damping);
  double level = std::ranges::min(distances);
  Vector weights;
  for (int step = 0; step < 500; ++step) {
    objective.targets.back() = level - lambda / (2 * damping);
    weights = minimise_over({first_indices(problem.donors())}, objective, weights).value().weights;
    const double next = dot(distances, weights);
    if (std::abs(next - level) <= 1e-10 * next) break;
    level = next;
  }
  return fit_simplex({objective, {&problem.outcomes}});
}

// Moves the study back by the held-out periods, so that they are in neither its predictors nor its fit.
PenaltyChoice choose_penalty(const Study& study, Warnings& warnings) {
  const Schedule& schedule = *study.treated.schedule;
  const Index held_out =
      study.spec().holdout.value_or(std::max<Index>(1, std::min(study.fit.size(), study.pre_periods) / 4));
  if (held_out + 2 > study.pre_periods) {
    fail("choosing lambda holds out {} and needs 2 more before the treatment. Set \"lambda\", or lower \"holdout\".",
         counted(held_out, "period"));
  }
  Design design = *study.design;
  design.treated = {study.treated};
  Warnings moved;
  design = move_earlier(design, schedule.start - schedule.periods[study.pre_periods - held_out], moved);
  for (const Warning& warning : moved) warnings.push_back({warning.code, "In choosing lambda: " + warning.message});
  const Study earlier = make_study(design, design.treated.front());
  const NestedProblem problem = compact_problem(earlier);
  const Vector predictor_weights = predictor_weights_for(earlier, problem);
  const Matrix test = earlier.outcome_differences(earlier.post_rows());

  PenaltyChoice choice;
  double least = kInfinity;
  for (int k = 0; k < kPenalties; ++k) {
    const double lambda = std::pow(10.0, 1 - k / 4.0);
    const double error =
        std::pow(root_mean_square(test.times(solve_penalized(problem, predictor_weights, lambda).weights)), 2);
    choice.trials.push_back({lambda, error});
    if (error < least * (1 - 1e-8)) {  // among equals, the largest
      least = error;
      choice.lambda = lambda;
    }
  }
  return choice;
}

}  // namespace

Fit fit_penalized(const Study& study) {
  Warnings warnings;
  const PenaltyChoice penalty =
      study.spec().lambda ? PenaltyChoice{*study.spec().lambda} : choose_penalty(study, warnings);
  const NestedProblem problem = compact_problem(study);
  Vector predictor_weights = predictor_weights_for(study, problem);
  const SimplexFit best = solve_penalized(problem, predictor_weights, penalty.lambda);
  Fit fit = fixed_fit(study, best.weights);
  if (!study.predictors.empty()) {
    fit.predictor_weights = describe_weights(std::move(predictor_weights), problem, best.weights);
  }
  fit.penalty = penalty;
  fit.warnings = std::move(warnings);
  warn_if_tied(best.unique, fit.warnings);
  return fit;
}

}  // namespace synthctl
