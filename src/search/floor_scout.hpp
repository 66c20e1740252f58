#pragma once

#include "search/incumbent.hpp"
#include "search/outer_loss.hpp"

/// A numerical search beside the tree, which finds early how good a fit above the weight floor can be.
namespace synthctl {

/// Keeps the best of the predictor weights that the nodes suggest, and descends from them when asked. What it finds is
/// near a local optimum but not at it, and could pass for a tie. So it is kept apart from the incumbent.
class FloorScout {
 public:
  FloorScout(const ScaledProblem& problem, Incumbent& incumbent);

  /// Notes predictor weights between the floor and 1. An empty list is ignored.
  void consider(Vector predictor_weights);
  /// Runs a local search from the best weights noted since the last call, or at first from equal weights.
  void descend();

  /// The least loss of any attainable donor weights found.
  [[nodiscard]] double loss() const { return loss_; }
  /// Offers those weights to the incumbent, for a search that ends without a proof.
  void hand_over();

 private:
  const ScaledProblem& problem_;
  Incumbent& incumbent_;
  NestedProblem unscaled_;
  OuterLoss outer_loss_;
  Vector start_;  // log v
  double start_loss_ = kInfinity;
  SimplexFit best_;
  double loss_ = kInfinity;
};

}  // namespace synthctl
