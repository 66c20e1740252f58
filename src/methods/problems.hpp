#pragma once

#include "fit/fit.hpp"
#include "numerics/simplex_fit.hpp"

/// A study's matrices, and the solves on them that several methods share.
namespace synthctl {

/// The matrix X, with the index of the predictor to which each row belongs.
struct PredictorRows {
  Dense x;
  Indices owner;

  /// The number of predictors.
  [[nodiscard]] Index count() const { return owner.empty() ? 0 : owner.back() + 1; }
};
/// X from the predictors' own periods.
PredictorRows main_rows(const Study& study);
/// X from the predictors' training periods, for cross-validation.
PredictorRows training_rows(const Study& study);
/// The main rows or, if there are no predictors, the fit period's outcomes as a single predictor.
PredictorRows matching_rows(const Study& study);

/// The problem for the search, with X from `rows` and Z from the fit period.
NestedProblem nested_problem(const Study& study, const PredictorRows& rows);

/// The weights that minimise |Zw| over the simplex, where Z is `differences`. If `pool` is not empty, only those donors
/// are used. `guess` is a starting point, which only saves time.
SimplexFit best_mix(const Dense& differences, Indices pool = {}, Values guess = {});

/// A fit for weights that needed no search, with its RMSPE over the fit period.
Fit fixed_fit(const Study& study, Vector donor_weights, Vector time_weights = {});
/// Equal weights on the fit periods, which remove the gap's mean.
Vector equal_time_weights(const Study& study);
void warn_if_tied(bool unique, Warnings& warnings);

}  // namespace synthctl
