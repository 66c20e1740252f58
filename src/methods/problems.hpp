#pragma once

#include "fit/fit.hpp"
#include "numerics/simplex_fit.hpp"

/// A study's matrices, and the solves on them that several methods share.
namespace synthctl {

/// X, with the predictor of each row.
struct PredictorRows {
  Dense x;
  Indices owner;

  [[nodiscard]] Index count() const { return owner.empty() ? 0 : owner.back() + 1; }
};
PredictorRows main_rows(const Study& study);
PredictorRows training_rows(const Study& study);
/// The main rows; if there are no predictors, the fit period's outcomes stand in for them.
PredictorRows matching_rows(const Study& study);

/// For the search kernel, with Z from the fit period.
NestedProblem nested_problem(const Study& study, const PredictorRows& rows);

/// argmin |Zw| over the simplex, or the part of it on `pool`. `guess` only saves time.
SimplexFit best_mix(const Dense& differences, Indices pool = {}, Values guess = {});

/// A fit for weights that needed no search, with its RMSPE over the fit period.
Fit fixed_fit(const Study& study, Vector donor_weights, Vector time_weights = {});
/// Equal weights on the fit rows.
Vector equal_time_weights(const Study& study);
void warn_if_tied(bool unique, Warnings& warnings);

}  // namespace synthctl
