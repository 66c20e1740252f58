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

/// The steps of a proof that no predictor weights above `floor` give an RMSPE below `lower_bound`. They are found in
/// floating point, so only the checker can tell whether they hold. Throws NotCertified if none are found.
Json build_proof_tree(const NestedProblem& problem, double floor, double lower_bound);

}  // namespace synthctl
