#pragma once

#include <optional>

#include "numerics/nnls.hpp"
#include "numerics/simplex_fit.hpp"
#include "search/precise_bound.hpp"
#include "search/quick_relaxation.hpp"

/// The convex problem whose minimum is the lower bound of a node in the exact search.
namespace synthctl {

/// A constraint is held by a heavy row: a least-squares row with this weight. The constraint's violation shrinks with
/// the square of the weight, and rounding error grows with the weight. At this value both are near 1e-11.
inline constexpr double kPenalty = 0x1p17;

/// Minimises |Zw| over the simplex under a node's marks and cuts, and the problem's limits. Donors that are out are
/// fixed at zero, and all other constraints are heavy rows. Every bound that it returns has been evaluated by
/// DualBound, and is never the solver's own value.
class Relaxation {
 public:
  /// Whether a QuickRelaxation is tried before the least-squares solver. That pays only if many nodes are solved.
  enum class Start : std::uint8_t { careful, quick };

  explicit Relaxation(const ScaledProblem& problem, Start start = Start::careful);
  Relaxation(const Relaxation&) = delete;
  Relaxation& operator=(const Relaxation&) = delete;

  /// Sets a level above which a bound is of no more use, and so is never solved again in extended precision.
  void set_enough(double level) { enough_ = level; }
  /// Sets the cuts that hold from the next `load` on.
  void set_cuts(const Cuts& cuts);
  /// Sets up a node, starting from `weights`. Rows are reserved for the predictors in `upcoming`, so that `keep` and
  /// `solve_with` can add facts about them later.
  void load(const Marks& marks, const SparseWeights& weights, const Facts& upcoming);
  /// Sorts facts that hold at the loaded node's solution by how much negating each would raise the loss, largest first.
  void sort_by_cost(Facts& facts);
  /// How much negating a fact would raise the squared loss, as the last `sort_by_cost` found it.
  [[nodiscard]] double cost(Fact fact) const { return costs_[fact.subject]; }
  /// Adds a fact to the loaded node.
  void keep(Fact fact);
  /// Solves the loaded node, writes its solution to `weights`, and returns its bound.
  double solve(SparseWeights& weights);
  /// Solves the loaded node with one more fact, without changing the loaded node.
  double solve_with(Fact fact, SparseWeights& weights);
  /// The bound of a node in extended precision; see precise_bound.
  [[nodiscard]] CheckedBound solve_precisely(const Marks& marks, const SparseWeights& guess, double wanted) const;
  /// The multipliers from which the last bound was evaluated.
  [[nodiscard]] const Multipliers& multipliers() const { return multipliers_; }

  /// The node's minimiser to full precision, with the tie rule. Returns nothing if the node is empty.
  [[nodiscard]] std::optional<SimplexFit> solve_exactly(const Marks& marks, const SparseWeights& guess) const;

 private:
  [[nodiscard]] Marks with_limits(Marks marks) const;
  void load_rows(const SparseWeights& weights, const Facts& upcoming);
  std::optional<double> solve_quickly(std::optional<Fact> fact, SparseWeights& weights);
  void turn_careful();
  double cost_of_negating(Fact fact);
  void impose(Nnls<double>& solver, Fact fact) const;
  double solve(Nnls<double>& solver, SparseWeights& weights);

  // If the problem has limits, this is a copy in which each limit is a further predictor, marked plus.
  std::optional<ScaledProblem> extended_;
  const ScaledProblem& problem_;
  Matrix columns_;    // a row of ones, Z and X
  Index first_sign_;  // the first row of X in columns_
  Cuts cuts_;
  Matrix cut_rows_;  // scaled like the columns
  std::vector<Nnls<double>::Row> rows_;
  Indices sign_row_;  // the solver's row for each predictor, or 0 if it has none
  Marks marks_;       // the marks of the node being solved
  Nnls<double> node_;
  Nnls<double> child_;
  std::optional<QuickRelaxation> quick_;
  bool is_quick_ = false;  // whether the node is loaded in quick_, and not in node_
  SparseWeights start_;    // the arguments of `load`, in case the node has to be loaded in node_ after all
  Facts upcoming_;
  std::ptrdiff_t failures_ahead_ = 0;  // the failures of quick_, less its successes
  Index loads_given_up_ = 0;
  DualBound check_;
  Multipliers multipliers_;
  double enough_ = kInfinity;
  Vector direction_;
  Vector costs_;  // indexed by subject
};

}  // namespace synthctl
