#include "search/inner_problem.hpp"

#include <algorithm>
#include <cmath>

#include "base/portable_math.hpp"
#include "numerics/typical_share.hpp"

namespace synthctl {
namespace {

Vector upper_tier(const TieredWeights& weights) {
  return scatter(Vector(weights.upper.size(), 1.0), weights.upper, weights.lower.size());
}

// How many more powers of ten to put between the tiers. A small error is proportional to the ratio of the tiers, so
// each power of ten removes one digit of it.
int powers_to_add(double error, double aim) {
  if (error <= 10 * aim) return 1;
  return error <= 100 * aim ? 2 : 3;
}

}  // namespace

SimplexFit solve_inner(const NestedProblem& problem, Values predictor_weights) {
  return fit_simplex({{.rows = &problem.predictors.rows, .weights = problem.predictors.row_weights(predictor_weights)},
                      {.rows = &problem.outcomes}});
}

SimplexFit solve_inner(const NestedProblem& problem, const TieredWeights& weights) {
  if (weights.upper.empty()) return solve_inner(problem, weights.lower);
  if (weights.upper.size() == weights.lower.size()) return solve_inner(problem, upper_tier(weights));
  const PredictorMatrix& predictors = problem.predictors;
  const Objective upper{.rows = &predictors.rows, .weights = predictors.row_weights(upper_tier(weights))};
  const Objective lower{.rows = &predictors.rows, .weights = predictors.row_weights(weights.lower)};
  SimplexFit fit = fit_simplex({upper, lower, {.rows = &problem.outcomes}});
  // The upper tier alone normally leaves a choice, so only a tie that remains after the lower tier counts.
  fit.unique = !fit.by_norm && fit.tied_objectives < 2;
  return fit;
}

// The linear penalty is written as one more least-squares row. Up to a constant, a (d'w - t + lambda / 2a)^2 equals
// lambda d'w + a (d'w - t)^2, where a is `damping` and t is `level`. The unwanted square vanishes at the fixed point t
// = d'w, which the iteration reaches in a few steps if a is small.
SimplexFit solve_inner(const NestedProblem& problem, Values predictor_weights, Values distances, double lambda) {
  if (lambda == 0 || sum(distances) == 0) return solve_inner(problem, predictor_weights);
  Matrix rows = problem.predictors.rows;
  rows.append_row(distances);
  Objective objective{
      .rows = &rows, .weights = problem.predictors.row_weights(predictor_weights), .targets = Vector(rows.rows())};
  const double damping = lambda / 1000 / typical_size(distances);
  objective.weights.push_back(damping);
  double level = std::ranges::min(distances);
  Vector weights;
  for (int step = 0; step < 500; ++step) {
    objective.targets.back() = level - lambda / (2 * damping);
    weights = minimise_over({.columns = first_indices(problem.donors())}, objective, weights).value().weights;
    const double next = dot(distances, weights);
    if (std::abs(next - level) <= tolerance::kSameFit * next) break;
    level = next;
  }
  return fit_simplex({objective, {.rows = &problem.outcomes}});
}

Indices matched_predictors(const PredictorMatrix& predictors, Values donor_weights) {
  const Vector mismatch = predictors.rows.times(donor_weights);
  Vector matched(predictors.count(), 1.0);
  for (Index i = 0; i < mismatch.size(); ++i) {
    if (exceeds_typical_share(mismatch[i], tolerance::kNoMismatch, predictors.rows.row(i)))
      matched[predictors.owner[i]] = 0;
  }
  return nonzero_positions(matched);
}

Vector flatten(const TieredWeights& weights, double ratio) {
  Vector flat = upper_tier(weights);
  const double largest = std::ranges::max(weights.lower);
  for (Index m = 0; m < flat.size(); ++m) {
    if (weights.lower[m] > 0) flat[m] = ratio * weights.lower[m] / largest;
  }
  return shares(std::move(flat));
}

std::optional<Reproduction> reproducing_weights(const TieredWeights& weights,
                                                const std::vector<ExpectedWeights>& expected) {
  // Aiming at half of the promised accuracy leaves room for the rounding of anyone who checks with another solver.
  constexpr double kAim = tolerance::kSameWeights / 2;
  const bool two_tiers = !weights.upper.empty() && weights.upper.size() < weights.lower.size();
  std::optional<Reproduction> best;
  double best_error = tolerance::kSameWeights;
  for (int exponent = two_tiers ? 6 : 0; exponent <= 24;) {
    Reproduction next{.weights = flatten(weights, portable::power_of_ten(-exponent))};
    double error = 0;
    for (const auto& [problem, donor_weights] : expected) {
      const SimplexFit fit = solve_inner(*problem, next.weights);
      error = std::max(error, largest_difference(fit.weights, donor_weights));
      if (problem == expected.front().problem) next.unique = fit.unique;
    }
    if (error <= best_error) {
      best_error = error;
      best = std::move(next);
    }
    if (error <= kAim || !two_tiers) break;
    exponent += powers_to_add(error, kAim);
  }
  return best;
}

}  // namespace synthctl
