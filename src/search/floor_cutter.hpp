#pragma once

#include "search/floor_test.hpp"
#include "search/relaxation.hpp"

/// Finds the cuts by which the search enforces a weight floor. See "Under a weight floor" in docs/exact-search.md.
namespace synthctl {

/// How accurately a node's weights were solved for.
enum class Solution : std::uint8_t {
  rough,  ///< by Relaxation::solve
  exact,  ///< by Relaxation::solve_exactly
};

/// Finds a cut that a node's solution breaks and that all weights attainable above the floor satisfy. It chooses one
/// that rests on few assumptions.
class FloorCutter {
 public:
  explicit FloorCutter(const ScaledProblem& problem) : problem_(problem), quick_(problem), precise_(problem) {}

  /// Returns nothing if w is attainable within the accuracy of its solution. `relaxation` is used to rank the
  /// assumptions, and loses the node that it had loaded.
  std::optional<FloorCut> separate(const Marks& marks, const Cuts& cuts, const SparseWeights& weights, Solution kind,
                                   Relaxation& relaxation);
  /// Predictor weights above the floor that give these donor weights, if there are any. The donor weights must come
  /// from an exact solve.
  std::optional<Vector> attaining_weights(const SparseWeights& weights);

 private:
  const ScaledProblem& problem_;
  FloorTest<double> quick_;
  FloorTest<Extended> precise_;
};

}  // namespace synthctl
