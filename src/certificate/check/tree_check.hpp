#pragma once

#include "certificate/check/exact_problem.hpp"

/// Checks the part of a certificate that proves the lower bound: its tree of splits, cuts, conflicts and bounds.
namespace synthctl::checker {

/// Throws an InputError at the first step that fails, unless the tree proves that no attainable w has an RMSPE below
/// `lower_bound`. docs/certificates.md defines the steps.
void check_tree(const ExactProblem& problem, const Document& tree, const mpq_class& lower_bound);

}  // namespace synthctl::checker
