#pragma once

#include <optional>

#include "numerics/nnls.hpp"
#include "numerics/simplex_fit.hpp"
#include "search/precise_bound.hpp"

namespace synthctl {

/// The weight of a heavy row. Violations shrink with its square and rounding grows with it; here both are near 1e-11.
inline constexpr double kPenalty = 0x1p17;

/// The bound of a node: min |Zw| over the simplex, under its outs, signs and cuts, and the problem's limits. All but
/// outs are held by heavy rows. Every bound that it returns is that of DualBound, never the solver's own value.
class Relaxation {
 public:
  explicit Relaxation(const ScaledProblem& problem);
  Relaxation(const Relaxation&) = delete;
  Relaxation& operator=(const Relaxation&) = delete;

  /// The cuts that hold from the next `load` on.
  void set_cuts(const Cuts& cuts);
  /// Factorises a node at its solution, with room for later facts about the predictors in `upcoming`.
  void load(const Marks& marks, const SparseWeights& weights, const Facts& upcoming);
  /// Sorts facts that hold at the loaded node's solution by what negating each would cost, dearest first.
  void sort_by_cost(Facts& facts);
  /// Adds a fact to the loaded node.
  void keep(Fact fact);
  /// Solves the loaded node, and returns its bound.
  double solve(SparseWeights& weights) { return solve(node_, weights); }
  /// Solves the loaded node with one more fact, and leaves it as it was.
  double solve_with(Fact fact, SparseWeights& weights);
  /// The node's bound in extended precision.
  [[nodiscard]] CheckedBound solve_precisely(const Marks& marks, const SparseWeights& guess, double wanted) const;
  /// Behind the last bound.
  [[nodiscard]] const Multipliers& multipliers() const { return multipliers_; }

  /// The node's minimum to full precision, with the tie rule; nothing if the node is empty.
  [[nodiscard]] std::optional<SimplexFit> solve_exactly(const Marks& marks, const SparseWeights& guess) const;

 private:
  [[nodiscard]] Marks with_limits(Marks marks) const;
  double cost_of_negating(Fact fact);
  void impose(Nnls<double>& solver, Fact fact) const;
  double solve(Nnls<double>& solver, SparseWeights& weights);

  std::optional<ScaledProblem> extended_;  // with each limit as a predictor whose sign is known
  const ScaledProblem& problem_;
  Matrix columns_;  // a row of ones, Z and X
  Index first_sign_;
  Cuts cuts_;
  Matrix cut_rows_;  // scaled like the columns
  std::vector<Nnls<double>::Row> rows_;
  Indices sign_row_;  // of each predictor; 0 if it has none
  Marks marks_;       // of what is being solved
  Nnls<double> node_;
  Nnls<double> child_;
  DualBound check_;
  Multipliers multipliers_;
  Vector direction_;
  Vector costs_;  // by subject
};

}  // namespace synthctl
