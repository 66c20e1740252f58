#pragma once

#include "search/floor_cutter.hpp"
#include "search/relaxation.hpp"
#include "search/witness_test.hpp"

namespace synthctl {

/// The best w found so far that passes the strict test, or that of the floor.
class Incumbent {
 public:
  /// Only a loss below `ceiling` is of interest.
  explicit Incumbent(const ScaledProblem& problem, double ceiling = kInfinity);

  [[nodiscard]] bool exists() const { return !weights_.empty(); }
  [[nodiscard]] const Vector& weights() const { return weights_; }
  [[nodiscard]] double loss() const { return loss_; }
  /// Whether some other attainable w fits as well.
  [[nodiscard]] bool tied() const { return tied_; }

  /// A bound above the cutoff holds nothing as good; a bound below `tie_threshold` may hold something better.
  [[nodiscard]] double cutoff() const { return loss_ * (1 + tolerance::kMayTie) + tolerance::kNoLoss; }
  [[nodiscard]] double tie_threshold() const { return loss_ * (1 - tolerance::kMayTie) - tolerance::kNoLoss; }

  /// Whether it is proved optimal, if no other attainable w has a loss below `bound`.
  [[nodiscard]] bool meets(double bound) const {
    return loss_ < kInfinity && is_bound_met(bound, loss_, problem_.outcomes, weights_);
  }
  /// Whether a node with this solution may hold a better w, or the first sign of a tie.
  [[nodiscard]] bool may_be_changed_by(Values weights) const;
  bool is_attainable(const SparseWeights& weights);
  /// Takes an exact solution if it is attainable and better. Returns whether it is attainable.
  bool offer(const SimplexFit& fit);

  /// Local search from an attainable w: moves between neighbouring polyhedra of the attainable set while the fit
  /// improves, and offers the end point. Under a floor it does nothing.
  void descend_from(SparseWeights weights);

  /// A polyhedron of attainable weights around w, if w is attainable. Under a floor, it takes cuts to be one.
  bool widest_cell(const SparseWeights& weights, Marks& cell);

 private:
  [[nodiscard]] bool is_beaten_by(Values weights) const;

  const ScaledProblem& problem_;
  WitnessTest strict_;
  std::optional<FloorCutter> floor_;
  Relaxation relaxation_;
  Marks all_open_;
  Facts facts_;
  Vector weights_;
  double loss_;
  bool tied_ = false;
};

}  // namespace synthctl
