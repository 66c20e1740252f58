#include "estimators/shared.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/decompositions.hpp"
#include "search/inner_problem.hpp"

namespace synthctl {
namespace {

NestedProblem problem_from(const Study& study, Matrix StudyPredictor::*rows) {
  NestedProblem problem{{}, study.outcome_differences(study.fit)};
  for (Index m = 0; m < study.predictors.size(); ++m) {
    const Matrix& block = study.predictors[m].*rows;
    for (Index i = 0; i < block.rows(); ++i) {
      problem.predictors.rows.append_row(block.row(i));
      problem.predictors.owner.push_back(m);
    }
  }
  return problem;
}

// Each period's outcome is regressed, over all units, on an intercept and the scaled predictors. The treated unit is
// the origin of both X and Z. Collinear predictors get the shortest coefficients.
Vector regression_rule(const NestedProblem& problem) {
  const auto centred_units = [](const Matrix& rows) {
    Matrix units = rows.transposed();
    units.append_row(Vector(rows.rows()));
    return units.centred_columns();
  };
  const Matrix design = centred_units(problem.predictors.rows);
  const Matrix outcomes = centred_units(problem.outcomes);
  Vector weights(problem.predictors.count());
  for (Index t = 0; t < outcomes.columns(); ++t) {
    const Vector slopes = shortest_least_squares(design, outcomes.column(t));
    for (Index i = 0; i < slopes.size(); ++i) weights[problem.predictors.owner[i]] += slopes[i] * slopes[i];
  }
  return weights;
}

void warn_of_status(const Study& study, const NestedSolution& solution, Warnings& warnings) {
  const SearchReport& report = solution.report;
  const std::string gap = fmt::format("The RMSPE is {}; the optimum is at least {}.", rounded_text(report.rmspe, 7),
                                      rounded_text(report.lower_bound.value_or(0), 7));
  if (solution.check_failed && report.status != SearchStatus::optimal) warn_of_failed_check(warnings);
  if (report.status == SearchStatus::limit) {
    warn(warnings, "search_limit", "The search stopped after {} without a proof. {} Raise search.node_limit.",
         counted(report.nodes, "node"), gap);
  }
  if (report.status == SearchStatus::heuristic) {
    warn(warnings, "search_heuristic", "The search ended without a proof. {}", gap);
  }
  if (!solution.ties_settled) {
    warn(warnings, "ties_unsettled",
         "The fit is proved optimal, but so many weights are as good that the search for the most even of them was cut "
         "short.");
  }
  if (solution.inside_hull) {
    warn(warnings, "inside_hull",
         "The donors can match every predictor exactly{}, so predictor weights do not matter. Where such donor weights "
         "are not "
         "unique, those with the best outcome fit are taken.",
         study.spec().info().cross_validates() ? " in the training step" : "");
  }
}

}  // namespace

NestedProblem main_problem(const Study& study) { return problem_from(study, &StudyPredictor::scaled); }

NestedProblem training_problem(const Study& study) { return problem_from(study, &StudyPredictor::training); }

NestedProblem matching_problem(const Study& study) {
  NestedProblem problem = main_problem(study);
  if (study.predictors.empty()) problem.predictors = {problem.outcomes, Indices(problem.outcomes.rows(), 0)};
  return problem;
}

Vector predictor_weights_for(const Study& study, const NestedProblem& problem) {
  const auto rule = study.spec().predictor_weights.common;
  if (rule == WeightRule::equal || study.predictors.empty()) return shares(Vector(problem.predictors.count(), 1.0));
  if (rule == WeightRule::optimal) {
    const Fit standard = fit_standard(study);
    if (standard.search.status != SearchStatus::optimal) {
      fail(
          "\"predictor_weights\": \"optimal\" could not be proved here. Run the method standard, and give its weights "
          "as numbers.");
    }
    return standard.predictor_weights->values;
  }
  check_given_weights(study);
  Vector weights;
  for (const StudyPredictor& predictor : study.predictors) weights.push_back(predictor.plan->given_weight.value_or(0));
  if (rule == WeightRule::regression) weights = regression_rule(problem);
  const double largest = std::ranges::max(weights);
  if (largest == 0) {
    fail("\"predictor_weights\" are zero for every predictor that varies over the units. Choose others.");
  }
  for (double& weight : weights) weight /= largest;
  return shares(std::move(weights));
}

PredictorWeights describe_weights(Vector weights, const NestedProblem& problem, Values donor_weights) {
  return {weights, {{}, std::move(weights)}, matched_predictors(problem.predictors, donor_weights)};
}

Vector predictor_distances(const NestedProblem& problem, Values predictor_weights) {
  const Matrix& rows = problem.predictors.rows;
  Vector distances(problem.donors());
  for (Index i = 0; i < rows.rows(); ++i) {
    for (Index j = 0; j < rows.columns(); ++j) {
      distances[j] += predictor_weights[problem.predictors.owner[i]] * rows(i, j) * rows(i, j);
    }
  }
  return distances;
}

NestedOptions search_options(const Spec& spec) {
  return {.heuristic = spec.search.strategy == Strategy::heuristic,
          .node_limit = spec.search.node_limit,
          .seed = spec.search.seed,
          .weight_floor = spec.weight_floor};
}

Fit fit_from(const Study& study, const NestedProblem& problem, const NestedSolution& solution) {
  Fit fit{.donor_weights = solution.donor_weights, .search = solution.report, .cone = solution.cone};
  fit.predictor_weights = {solution.predictor_weights, solution.tiers,
                           matched_predictors(problem.predictors, solution.donor_weights)};
  warn_of_status(study, solution, fit.warnings);
  warn_if_tied(solution.unique && (!solution.main_step || solution.main_step->unique), fit.warnings);
  return fit;
}

Fit fixed_fit(const Study& study, Vector donor_weights, Vector time_weights) {
  Vector gaps = study.outcome_differences(study.fit).times(donor_weights);
  for (Index first = 0; !time_weights.empty() && first < gaps.size(); first += time_weights.size()) {
    const std::span<double> outcome = std::span(gaps).subspan(first, time_weights.size());
    const double shift = dot(time_weights, outcome);
    for (double& gap : outcome) gap -= shift;
  }
  return {.donor_weights = std::move(donor_weights),
          .time_weights = std::move(time_weights),
          .search = {.rmspe = root_mean_square(gaps)}};
}

Vector equal_time_weights(const Study& study) { return shares(Vector(study.fit.size(), 1.0)); }

void warn_of_failed_check(Warnings& warnings) {
  warn(warnings, "check_failed",
       "Rounding kept the exact search's answer from passing its check, even in higher precision. The usual causes are "
       "predictors that are nearly collinear, and a donor of absurd size: remove them.");
}

void warn_if_tied(bool unique, Warnings& warnings) {
  if (unique) return;
  warn(warnings, "weights_not_unique",
       "The donor weights are not unique. Among the tied ones, those with the best outcome fit and then the smallest "
       "sum of "
       "squares were taken.");
}

}  // namespace synthctl
