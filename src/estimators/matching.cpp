#include <algorithm>
#include <cmath>

#include "estimators/shared.hpp"

namespace synthctl {

// The mean of the nearest donors. Those tied for the last places share them equally.
Fit fit_matching(const Study& study) {
  const Index neighbours = study.spec().neighbours;
  if (neighbours > study.donors.size()) {
    fail("\"neighbours\" is {}, but the pool has only {}. Lower it.", neighbours,
         counted(study.donors.size(), "donor"));
  }
  const NestedProblem problem = matching_problem(study);
  Vector predictor_weights = predictor_weights_for(study, problem);
  const Vector distances = predictor_distances(problem, predictor_weights);
  const double last = distances[ascending_order(distances)[neighbours - 1]];
  const auto is_tied = [&](double distance) { return std::abs(distance - last) <= 1e-10 * last; };
  const auto is_nearer = [&](double distance) { return distance < last && !is_tied(distance); };
  const auto places =
      static_cast<double>(neighbours) - static_cast<double>(std::ranges::count_if(distances, is_nearer));
  const auto tied = static_cast<double>(std::ranges::count_if(distances, is_tied));
  Vector weights;
  for (const double distance : distances) {
    weights.push_back(is_tied(distance) ? places / tied : (is_nearer(distance) ? 1 : 0));
  }

  Fit fit = fixed_fit(study, shares(std::move(weights)));
  if (!study.predictors.empty()) {
    fit.predictor_weights = describe_weights(std::move(predictor_weights), problem, fit.donor_weights);
  }
  if (tied > places) {
    warn(fit.warnings, "weights_not_unique",
         "The nearest donors are not unique; those tied for the last place share it.");
  }
  return fit;
}

}  // namespace synthctl
