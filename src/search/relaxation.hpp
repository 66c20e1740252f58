#pragma once

#include <optional>

#include "numerics/nnls.hpp"
#include "numerics/simplex_fit.hpp"
#include "search/scaled_problem.hpp"

namespace synthctl {

/// The bound of a node: min |Zw| over the simplex, under its outs and signs. Signs are held by heavy rows, which can
/// only lower the bound.
class Relaxation {
 public:
  explicit Relaxation(const ScaledProblem& problem);
  Relaxation(const Relaxation&) = delete;
  Relaxation& operator=(const Relaxation&) = delete;

  /// Factorises a node at its solution, with room for later facts about the predictors in `upcoming`.
  void load(const Marks& marks, const SparseWeights& weights, const Facts& upcoming);
  /// After `solve`: sorts facts that hold at the solution by what negating each would cost, dearest first.
  void sort_by_cost(Facts& facts);
  /// Adds a fact to the loaded node.
  void keep(Fact fact) { impose(node_, fact); }
  /// Solves the loaded node, and returns its bound.
  double solve(SparseWeights& weights) { return solve(node_, weights); }
  /// Solves the loaded node with one more fact, and leaves it as it was.
  double solve_with(Fact fact, SparseWeights& weights);

  /// The node's minimum to full precision, with the tie rule; nothing if the node is empty.
  [[nodiscard]] std::optional<SimplexFit> solve_exactly(const Marks& marks, const SparseWeights& guess) const;

 private:
  double cost_of_negating(Fact fact);
  void impose(Nnls<double>& solver, Fact fact) const;
  double solve(Nnls<double>& solver, SparseWeights& weights) const;

  const ScaledProblem& problem_;
  Matrix columns_;  // a row of ones, Z and X
  Index first_sign_;
  std::vector<Nnls<double>::Row> rows_;
  Indices sign_row_;  // of each predictor; 0 if it has none
  Nnls<double> node_;
  Nnls<double> child_;
  Vector direction_;
  Vector costs_;  // by subject
};

}  // namespace synthctl
