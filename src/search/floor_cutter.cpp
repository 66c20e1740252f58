#include "search/floor_cutter.hpp"

#include <algorithm>

namespace synthctl {
namespace {

// Runs the floor test, and if it fails, reduces the assumptions to a conflict. The first cut is kept in case the
// reduced conflict gives none.
template <class Real>
std::optional<FloorCut> find_cut(FloorTest<Real>& test, const Marks& marks, const SparseWeights& weights, double leeway,
                                 Relaxation& relaxation) {
  Facts assumed = test.load(marks, weights, leeway);
  if (test.exists()) return std::nullopt;
  auto first = test.cut(assumed);
  if (first && first->assumed.empty()) return first;
  relaxation.load(marks, weights, {});
  relaxation.sort_by_cost(assumed);
  reduce_to_conflict(test, assumed);
  auto reduced = test.exists() ? std::nullopt : test.cut(assumed);
  return reduced ? reduced : first;
}

}  // namespace

std::optional<FloorCut> FloorCutter::separate(const Marks& marks, const Cuts& cuts, const SparseWeights& weights,
                                              Solution kind, Relaxation& relaxation) {
  // A new cut must be broken by more than the solver's error in the old cuts. Otherwise the same cut could be found
  // again for ever.
  const Vector mismatches = problem_.predictors.times(to_dense(weights, problem_.donors()));
  const double broken = 4 * problem_.violation(mismatches, marks, cuts);
  if (kind == Solution::rough) return find_cut(quick_, marks, weights, tolerance::kRoughMismatch + broken, relaxation);
  return find_cut(precise_, marks, weights, tolerance::kExactMismatch + broken, relaxation);
}

std::optional<Vector> FloorCutter::attaining_weights(const SparseWeights& weights) {
  const Marks all_open(problem_.subjects(), Mark::open);
  for (double leeway = tolerance::kLastBits; leeway <= 2 * tolerance::kNoMismatch; leeway *= 10) {
    precise_.load(all_open, weights, leeway);
    if (precise_.exists()) return precise_.predictor_weights();
  }
  return std::nullopt;
}

}  // namespace synthctl
