#pragma once

#include "certificate/check/exact_problem.hpp"

namespace synthctl::checker {

/// Throws an InputError at the first step that fails, unless the tree proves that no attainable w has an RMSPE below
/// `lower_bound`. docs/certificates.md defines the steps.
void check_tree(const ExactProblem& problem, const Document& tree, const mpq_class& lower_bound);

}  // namespace synthctl::checker
