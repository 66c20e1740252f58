#pragma once

#include "search/marks.hpp"

/// Conflicts: sets of facts that no witness satisfies together, on which the search branches.
namespace synthctl {

/// A proof that no witness exists. It has multipliers alpha on some donors, such that g = sum_j alpha_j X_j is zero
/// except in some predictors, and gamma = sum_j alpha_j >= 0. See "The tree" in docs/certificates.md.
struct Refutation {
  SparseWeights donors;   ///< alpha, which is negative only for tight donors
  Indices predictors;     ///< the predictors in which g need not be zero
  bool has_gamma = true;  ///< false if gamma is zero
};

/// Reduces `assumed` to an irreducible conflict, from which no fact can be dropped, and retracts the other facts from
/// the test. `test.exists()` must just have failed with all of `assumed` in force. Facts are dropped from the end, so
/// the most valuable should come first.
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
