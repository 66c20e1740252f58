#pragma once

#include <stdexcept>

#include "base/json.hpp"
#include "search/nested_problem.hpp"

/// Finds the tree of a certificate, which proves its lower bound. docs/certificates.md defines the steps.
namespace synthctl {

/// Thrown when a fit can have no certificate. Its message says why.
class NotCertified : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class ExactSteps;

/// The steps of a proof that no predictor weights above `floor` give an RMSPE below `lower_bound`. They are found in
/// floating point, so only the checker can tell whether they hold. If `exact` is given, it settles each conflict and
/// cut, which is slower. Throws NotCertified if no steps are found.
Json build_proof_tree(const NestedProblem& problem, double floor, double lower_bound, ExactSteps* exact = nullptr);

}  // namespace synthctl
