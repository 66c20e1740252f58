#pragma once

#include "certificate/write/proof_tree.hpp"

/// Builds the certificate of one solved problem.
namespace synthctl {

/// A solution that is to be certified as the optimum of its problem.
struct Claim {
  Vector donor_weights;
  Vector predictor_weights;  ///< finite weights, or empty for a fit on the outcome alone
  TieredWeights tiers{};     ///< the same weights in the limit
  double floor = 0;
};

/// Builds the certificate of a claim, with the fields of `header` near its top, and has the checker verify it. Throws
/// NotCertified if that fails.
Json certify(const NestedProblem& problem, const Claim& claim, Json header);

}  // namespace synthctl
