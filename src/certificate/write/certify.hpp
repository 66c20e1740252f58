#pragma once

#include "certificate/write/proof_tree.hpp"

namespace synthctl {

/// A solution that is to be certified as the optimum of its problem.
struct Claim {
  Vector donor_weights;
  Vector predictor_weights;  ///< finite; none for a fit on the outcome alone
  TieredWeights tiers{};
  double floor = 0;
};

/// Adds a certificate's numbers and tree to `header`, and has the checker verify it. Throws NotCertified if that fails.
Json certify(const NestedProblem& problem, const Claim& claim, Json header);

}  // namespace synthctl
