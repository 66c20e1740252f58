#pragma once

#include "search/marks.hpp"

namespace synthctl {

/// Why no witness exists: sum_j alpha_j X_j is zero but in some predictors, and sum_j alpha_j = gamma >= 0.
struct Refutation {
  SparseWeights donors;  ///< alpha, which is negative only for tight donors
  Indices predictors;    ///< those in which the sum need not be zero
  bool has_gamma = true;
};

/// After `test.exists()` has failed: cuts `assumed`, which is in force and sorted most valuable first, down to an
/// irreducible conflict, and retracts the rest.
template <class Test>
void reduce_to_conflict(Test& test, Facts& assumed) {
  bool have_refutation = true;
  for (Index i = assumed.size(); i-- > 0;) {
    const Fact fact = assumed[i];
    const bool spare = have_refutation && !test.refutation_needs(fact);
    test.retract(fact);
    have_refutation = spare || !test.exists();
    if (have_refutation) {
      assumed.erase(assumed.begin() + static_cast<std::ptrdiff_t>(i));
    } else {
      test.assume(fact);
    }
  }
}

}  // namespace synthctl
