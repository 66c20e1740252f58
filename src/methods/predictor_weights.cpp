#include "methods/predictor_weights.hpp"

#include <algorithm>

#include "methods/searched_fit.hpp"
#include "numerics/least_squares.hpp"
#include "search/inner_problem.hpp"

namespace synthctl {
namespace {

// The rule "regression". Each period's outcome is regressed, over all units, on an intercept and the scaled predictors,
// and v_m is the sum of predictor m's squared coefficients. X and Z are differences from the treated unit, so that unit
// enters as zeros. Collinear predictors get the shortest coefficients.
Vector regression_rule(const PredictorRows& rows, const Dense& outcomes) {
  const auto by_unit = [](const Dense& donors) {
    return centred(stacked(donors.transpose(), Dense::Zero(1, donors.rows())));
  };
  const Dense slopes = shortest_least_squares(by_unit(rows.x), by_unit(outcomes));
  Vector weights(rows.count());
  for (Index i = 0; i < rows.owner.size(); ++i) weights[rows.owner[i]] += slopes.row(i).squaredNorm();
  return weights;
}

}  // namespace

Vector predictor_weights_for(const Study& study, const PredictorRows& rows) {
  const auto rule = study.spec().predictor_weights.common;
  if (rule == WeightRule::equal || study.predictors.empty()) return shares(Vector(rows.count(), 1.0));
  if (rule == WeightRule::optimal) {
    const Fit standard = fit_optimal_weights(study);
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
  if (rule == WeightRule::regression) weights = regression_rule(rows, study.outcome_differences(study.fit));
  const double largest = std::ranges::max(weights);
  if (largest == 0) {
    fail("\"predictor_weights\" are zero for every predictor that varies over the units. Choose others.");
  }
  for (double& weight : weights) weight /= largest;
  return shares(std::move(weights));
}

PredictorWeights describe_weights(Vector weights, const PredictorRows& rows, Values donor_weights) {
  return {.values = weights,
          .tiers = {.upper = {}, .lower = std::move(weights)},
          .matched = matched_predictors({.rows = to_matrix(rows.x), .owner = rows.owner}, donor_weights)};
}

Vector predictor_distances(const PredictorRows& rows, Values predictor_weights) {
  const Vector weights = select(predictor_weights, rows.owner);
  Vector distances;
  for (Index j = 0; j < columns_of(rows.x); ++j) distances.push_back(column(weights).dot(rows.x.col(j).cwiseAbs2()));
  return distances;
}

}  // namespace synthctl
