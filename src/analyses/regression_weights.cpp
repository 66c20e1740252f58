#include "analyses/regression_weights.hpp"

#include "estimators/shared.hpp"
#include "numerics/decompositions.hpp"

namespace synthctl {

Vector analyse_regression_weights(const Baseline& baseline) {
  const Study study = make_study(baseline.design, baseline.only_unit().treated);
  Matrix conditions = matching_problem(study).predictors.rows;
  conditions = conditions.scaled(1 / typical_size(conditions.column_norms()));
  conditions.append_row(Vector(study.donors.size(), 1.0));
  const Vector targets = scatter(Vector{1.0}, {conditions.rows() - 1}, conditions.rows());
  Vector weights = shortest_least_squares(conditions, targets);
  if (largest_difference(conditions.times(weights), targets) > 1e-8) {
    throw NotApplicable(
        fmt::format("no weights on {}, even negative ones, match all {} exactly", counted(study.donors.size(), "donor"),
                    counted(conditions.rows() - 1, study.predictors.empty() ? "fit period" : "predictor")));
  }
  return weights;
}

}  // namespace synthctl
