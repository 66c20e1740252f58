#pragma once

#include "estimators/fit.hpp"
#include "search/nested_search.hpp"

/// Steps that several methods take.
namespace synthctl {

/// X from the predictors' own periods, and Z from the fit period.
NestedProblem main_problem(const Study& study);
/// X from the training periods.
NestedProblem training_problem(const Study& study);
/// The main problem, in which the fit period's outcomes stand in for predictors if there are none.
NestedProblem matching_problem(const Study& study);

/// The weights that the spec's rule or numbers give, with sum 1. "optimal" takes those of the standard method.
Vector predictor_weights_for(const Study& study, const NestedProblem& problem);
PredictorWeights describe_weights(Vector weights, const NestedProblem& problem, Values donor_weights);
/// sum_m v_m X_mj^2 for each donor.
Vector predictor_distances(const NestedProblem& problem, Values predictor_weights);

NestedOptions search_options(const Spec& spec);
/// A fit with the solution's weights, status and warnings.
Fit fit_from(const Study& study, const NestedProblem& problem, const NestedSolution& solution);
/// A fit for weights that needed no search, with its RMSPE over the fit period.
Fit fixed_fit(const Study& study, Vector donor_weights, Vector time_weights = {});
/// Equal weights on the fit rows.
Vector equal_time_weights(const Study& study);
void warn_of_failed_check(Warnings& warnings);
void warn_if_tied(bool unique, Warnings& warnings);

}  // namespace synthctl
