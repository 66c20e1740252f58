#pragma once

#include "methods/problems.hpp"
#include "search/nested_search.hpp"

/// From the nested search to a fit, with its status put into words.
namespace synthctl {

NestedOptions search_options(const Spec& spec);
Fit fit_from(const Study& study, const NestedProblem& problem, const NestedSolution& solution);
/// The optimum of the main problem, with the leximin v.
Fit fit_optimal_weights(const Study& study);
void warn_of_failed_check(Warnings& warnings);

}  // namespace synthctl
