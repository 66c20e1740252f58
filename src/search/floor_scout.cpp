#include "search/floor_scout.hpp"

#include <algorithm>
#include <utility>

#include "base/portable_math.hpp"
#include "search/floor_tangent.hpp"
#include "search/heuristic_search.hpp"
#include "search/inner_problem.hpp"

namespace synthctl {

FloorScout::FloorScout(const ScaledProblem& problem, Incumbent& incumbent)
    : problem_(problem),
      incumbent_(incumbent),
      unscaled_{
          .predictors = {.rows = UnscaledPredictors(problem).rows, .owner = first_indices(problem.predictors.rows())},
          .outcomes = problem.short_outcomes},
      outer_loss_(unscaled_),
      start_(problem.predictors.rows()) {}

void FloorScout::consider(Vector predictor_weights) {
  if (predictor_weights.empty()) return;
  for (double& weight : predictor_weights) weight = portable::log(weight);
  const double loss = outer_loss_.evaluate(predictor_weights.data(), nullptr);
  if (!(loss < start_loss_)) return;
  start_loss_ = loss;
  start_ = std::move(predictor_weights);
}

void FloorScout::descend() {
  if (start_.empty()) return;
  start_loss_ = kInfinity;
  SimplexFit fit = solve_inner(unscaled_, descend_roughly(outer_loss_, std::exchange(start_, {}), problem_.floor));
  const double loss = problem_.loss(fit.weights);
  if (!(loss < loss_) || !incumbent_.is_attainable(to_sparse(fit.weights))) return;
  loss_ = loss;
  best_ = std::move(fit);
}

void FloorScout::hand_over() {
  if (loss_ < incumbent_.tie_threshold()) incumbent_.offer(best_);
}

}  // namespace synthctl
