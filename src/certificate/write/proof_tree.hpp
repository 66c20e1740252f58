#pragma once

#include <stdexcept>

#include "base/json.hpp"
#include "search/nested_problem.hpp"

namespace synthctl {

/// Why a fit has no certificate.
class NotCertified : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The steps that prove that no predictor weights above `floor` give an RMSPE below `lower_bound`. They are found in
/// floating point, so only the checker can tell that they hold. May throw NotCertified.
Json build_proof_tree(const NestedProblem& problem, double floor, double lower_bound);

}  // namespace synthctl
