#pragma once

#include "certificate/prove/certify.hpp"
#include "methods/problems.hpp"
#include "search/nested_search.hpp"

/// Runs the nested search for a method, and turns its solution into a Fit with the warnings that its status calls for.
namespace synthctl {

NestedOptions search_options(const Spec& spec);
/// The premises under which a search on this study is certified.
Premises premises_of(const Study& study);
Fit fit_from(const Study& study, const NestedProblem& problem, NestedSolution solution);
/// The standard method's fit: the optimum of the problem on the main rows, with the leximin predictor weights.
Fit fit_optimal_weights(const Study& study);
void warn_of_failed_check(Warnings& warnings);

}  // namespace synthctl
