#pragma once

#include "search/floor_cutter.hpp"
#include "search/relaxation.hpp"
#include "search/witness_test.hpp"

/// The best attainable donor weights that the exact search has found so far, and the local search that improves them.
namespace synthctl {

/// The best w found so far that is attainable: it passes the strict witness test or, under a floor, the floor test.
class Incumbent {
 public:
  /// The loss starts at `ceiling`, so weights that fit worse are never taken.
  explicit Incumbent(const ScaledProblem& problem, double ceiling = kInfinity);

  [[nodiscard]] bool exists() const { return !weights_.empty(); }
  [[nodiscard]] const Vector& weights() const { return weights_; }
  [[nodiscard]] double loss() const { return loss_; }
  /// Whether some other attainable w fits as well.
  [[nodiscard]] bool tied() const { return tied_; }

  /// A node whose bound is above the cutoff holds nothing as good as the incumbent.
  [[nodiscard]] double cutoff() const { return loss_ * (1 + tolerance::kMayTie) + tolerance::kNoLoss; }
  /// A node whose bound is below this may hold something better. From here to the cutoff, it can hold only a tie.
  [[nodiscard]] double tie_threshold() const { return loss_ * (1 - tolerance::kMayTie) - tolerance::kNoLoss; }

  /// Whether the incumbent is proved optimal, given that no other attainable w has a loss below `bound`.
  [[nodiscard]] bool meets(double bound) const {
    return loss_ < kInfinity && is_bound_met(bound, loss_, problem_.outcomes, weights_);
  }
  /// The share of the incumbent's loss by which a lower bound falls short of it, or nothing if there is no incumbent.
  [[nodiscard]] std::optional<double> gap_to(double bound) const {
    return exists() ? std::optional(bound < loss_ ? 1 - bound / loss_ : 0) : std::nullopt;
  }
  /// Whether these weights, if attainable, would replace the incumbent or be the first to tie with it.
  [[nodiscard]] bool may_be_changed_by(Values weights) const;
  /// Whether these weights have the incumbent's loss.
  [[nodiscard]] bool fits_as_well(Values weights) const;
  /// Whether nothing would change if weights with this sum of squares, or a larger one, tied with the incumbent.
  [[nodiscard]] bool wins_ties_from(double sum_of_squares) const {
    return tied_ && sum_of_squares >= dot(weights_, weights_) - tolerance::kSameStatistic;
  }
  bool is_attainable(const SparseWeights& weights);
  /// Takes an exact solution if it is attainable, meets the problem's limits, and is better. Returns whether it is
  /// attainable.
  bool offer(const SimplexFit& fit);

  /// A local search from an attainable w. It moves between neighbouring polyhedra of the attainable set while the fit
  /// improves, and offers the end point. Under a floor it does nothing.
  void descend_from(SparseWeights weights);

  /// Writes to `cell` the marks of a large polyhedron of attainable weights that contains w. Returns false if w is not
  /// attainable. Under a floor, only the part of the cell that satisfies the floor's cuts is attainable.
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
