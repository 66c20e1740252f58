#pragma once

#include "search/mismatch_ranges.hpp"
#include "search/relaxation.hpp"
#include "search/relaxed_witness.hpp"

/// Raises a node's bound by tangent cuts, and chooses the fact to split it on. The search and the builder of
/// certificates both use it. See "Tangents" in docs/exact-search.md.
namespace synthctl {

class FloorBounds {
 public:
  /// `relaxation` solves the nodes, and loses the one that it had loaded with each call.
  FloorBounds(const ScaledProblem& problem, Relaxation& relaxation);
  FloorBounds(const FloorBounds&) = delete;
  FloorBounds& operator=(const FloorBounds&) = delete;

  [[nodiscard]] const Ranges& ranges() const { return ranges_; }
  /// Moves one end of a range. From then on, tangents hold only for the weights that this end does not exclude.
  void narrow(const RangeEnd& end);

  /// The levels that a node's bound is measured against.
  struct Levels {
    double closing;   ///< a bound above this closes the node, and progress is judged by the distance to it
    double stopping;  ///< no more tangents are added once the bound is above this
  };
  /// Adds tangents to `cuts` and solves the node again, while that pays. Tangents with room to spare are dropped, and
  /// the relaxation is left with the cuts that remain. Returns the new bound, and leaves its solution in `weights`.
  double raise(const Marks& marks, Cuts& cuts, SparseWeights& weights, double bound, Levels levels);

  /// Whether a tangent binds at these weights. If so, the floor shapes the node, and `choose_split` branches better
  /// than a conflict does. Otherwise the conflict, if there is one, is better.
  [[nodiscard]] bool is_held_by_tangent(const Cuts& cuts, const SparseWeights& weights) const;
  /// After `raise`, the fact that the relaxed witness breaks to the greatest gain. Returns nothing if it breaks none by
  /// much.
  std::optional<Fact> choose_split(const Marks& marks, const SparseWeights& weights);
  /// After `raise`, the predictor weights that the relaxed witness suggests, or an empty list.
  [[nodiscard]] Vector suggested_weights() const;

 private:
  [[nodiscard]] Ranges unscaled_ranges(const Marks& marks) const;
  [[nodiscard]] Vector mismatches_of(const SparseWeights& weights) const;
  void drop_loose_tangents(Cuts& cuts, const SparseWeights& weights) const;

  const ScaledProblem& problem_;
  Relaxation& relaxation_;
  UnscaledPredictors unscaled_;
  RelaxedWitness witness_;
  Ranges ranges_;
};

}  // namespace synthctl
