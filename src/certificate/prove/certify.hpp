#pragma once

#include "certificate/prove/proof_tree.hpp"

/// Builds the certificate of one solved problem.
namespace synthctl {

/// What a certificate says of its problem, beside the matrices.
struct Premises {
  double floor = 0;
  double predictors_moved = 0;  ///< see SearchReport
  /// Set under "rounding": "exact". An identity then counts only if the rounding of doubles explains all of its miss.
  bool keeps_every_digit = false;
};

/// A solution that is to be certified as the optimum of its problem.
struct Claim {
  Vector donor_weights;
  Vector predictor_weights;  ///< finite weights, or empty for a fit on the outcome alone
  TieredWeights tiers{};     ///< the same weights in the limit
  Premises premises{};
};

/// The fields of a certificate that state its problem, after those of `header`.
Json state_problem(const NestedProblem& problem, const Premises& premises, Json header);

/// Builds the certificate of a claim, with the fields of `header` near its top, and has the checker verify it. Throws
/// NotCertified if that fails.
Json certify(const NestedProblem& problem, const Claim& claim, Json header);

}  // namespace synthctl
