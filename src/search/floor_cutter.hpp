#pragma once

#include "search/floor_test.hpp"
#include "search/relaxation.hpp"

namespace synthctl {

enum class Solution : std::uint8_t {
  rough,  ///< of Relaxation::solve
  exact,  ///< of Relaxation::solve_exactly
};

/// Finds a cut between a node's solution and all that the weight floor allows, which needs few assumptions.
class FloorCutter {
 public:
  explicit FloorCutter(const ScaledProblem& problem) : problem_(problem), quick_(problem), precise_(problem) {}

  /// Nothing if w is attainable, as far as its precision tells. `relaxation` is loaded anew, to price the assumptions.
  std::optional<FloorCut> separate(const Marks& marks, const Cuts& cuts, const SparseWeights& weights, Solution kind,
                                   Relaxation& relaxation);
  /// Predictor weights above the floor that give an exact solution, if there are any.
  std::optional<Vector> attaining_weights(const SparseWeights& weights);

 private:
  const ScaledProblem& problem_;
  FloorTest<double> quick_;
  FloorTest<Extended> precise_;
};

}  // namespace synthctl
