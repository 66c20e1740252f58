#pragma once

#include <optional>

#include "numerics/complementarity.hpp"
#include "search/dual_bound.hpp"
#include "search/scaled_problem.hpp"

/// A quicker and less accurate way to the bound of a node without cuts, which Relaxation tries first.
namespace synthctl {

/// Solves the least-squares problem of Relaxation by its optimality conditions. The unknowns are x, which is a multiple
/// of w, and a multiplier for each predictor. A child then costs a few pivots on a table with one column for each donor
/// in use and each sign that binds.
class QuickRelaxation {
 public:
  /// `columns` has a row of ones, Z and X, with each column scaled to length 1. A sign is held with the weight
  /// `penalty`.
  QuickRelaxation(const ScaledProblem& problem, const Matrix& columns, double penalty);
  QuickRelaxation(const QuickRelaxation&) = delete;
  QuickRelaxation& operator=(const QuickRelaxation&) = delete;

  /// Sets up a node, starting from `weights`.
  void load(const Marks& marks, const SparseWeights& weights);
  /// Adds a fact to the loaded node.
  void keep(Fact fact);
  /// Solves the loaded node, with one more fact if that is given. `marks` are those of what is solved. Returns the
  /// bound that `check` gives, and writes the solution and its multipliers. Returns nothing if that bound falls short.
  std::optional<double> solve(std::optional<Fact> fact, const Marks& marks, DualBound& check, SparseWeights& weights,
                              Multipliers& multipliers);
  /// Writes the cost of negating each fact to `costs`, by subject. Returns false if the node could not be solved.
  bool find_costs(const Facts& facts, Vector& costs);

 private:
  void impose(Complementarity& solver, Fact fact) const;

  const ScaledProblem& problem_;
  const Matrix& columns_;
  Matrix outcomes_by_donor_;  // Z, transposed
  Matrix transposed_;         // M'
  Vector constants_;          // q
  Complementarity node_;
  Complementarity child_;
  Indices active_;
};

}  // namespace synthctl
