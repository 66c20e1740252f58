#include "numerics/dense_program.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {

Index DenseProgram::add_row(Values coefficients, double lower, double upper) {
  bounds_.push_back({.lower = lower, .upper = upper});
  cells_.resize(bounds_.size() * variables_);
  set_coefficients(bounds_.size() - 1, coefficients);
  return bounds_.size() - 1;
}

void DenseProgram::set_bounds(Index row, double lower, double upper) {
  bounds_[row] = {.lower = lower, .upper = upper};
  if (tableau_) tableau_->set_bounds(row, lower, upper);
}

void DenseProgram::set_coefficients(Index row, Values coefficients) {
  for (Index j = 0; j < variables_; ++j) cells_[row * variables_ + j] = j < coefficients.size() ? coefficients[j] : 0;
  tableau_.reset();
}

void DenseProgram::set_up_tableau() {
  Matrix transposed(variables_, bounds_.size() + 1);
  for (Index i = 0; i < bounds_.size(); ++i) {
    for (Index j = 0; j < variables_; ++j) transposed(j, i) = row(i)[j];
  }
  tableau_.emplace(std::move(transposed),
                   Tableau::Tolerances{.bound = tolerance::kProgram, .pivot = tolerance::kLevel});
  for (Index i = 0; i < bounds_.size(); ++i) tableau_->set_bounds(i, bounds_[i].lower, bounds_[i].upper);
  if (!solution_.empty()) tableau_->restart(solution_);
}

std::optional<Vector> DenseProgram::maximise(Values objective) {
  if (!tableau_) set_up_tableau();
  const Vector start = solution_;
  if (solve_on_tableau(objective)) return solution_;
  // A fresh table is free of the rounding error that earlier pivots have left.
  tableau_->restart(solution_);
  if (solve_on_tableau(objective)) return solution_;
  tableau_.reset();
  solution_ = start;
  return solve_with_glpk(objective) ? std::optional(solution_) : std::nullopt;
}

bool DenseProgram::solve_on_tableau(Values objective) {
  Tableau& tableau = *tableau_;
  const Index goal = bounds_.size();
  tableau.set_free_row(goal, objective);
  if (tableau.maximise(goal) != Tableau::Outcome::solved) return false;
  solution_.resize(variables_);
  duals_.assign(bounds_.size(), 0);
  is_unique_ = true;
  const double negligible = 10 * tolerance::kProgram * std::abs(tableau.value(goal));
  for (Index k = 0; k < variables_; ++k) {
    solution_[k] = tableau.value(tableau.unknown(k));
    const Index variable = tableau.non_basic(k);
    if (variable < goal) duals_[variable] = tableau.rate(goal, k);
    const Interval& range = tableau.bounds(variable);
    is_unique_ &= range.lower == range.upper || std::abs(tableau.rate(goal, k)) > negligible;
  }
  return is_optimal(objective);
}

// Checks the solution and its multipliers against the rows themselves. Every row must be within its bounds, a row with
// a multiplier must be where the table has it, and the rows times their multipliers must add up to the objective.
bool DenseProgram::is_optimal(Values objective) const {
  const double size = norm(solution_);
  const double allowed = tolerance::kProgram + tolerance::kSameNumber * size;
  Vector rest(objective.begin(), objective.end());
  double terms = 1;
  for (Index i = 0; i < bounds_.size(); ++i) {
    const double value = dot(row(i), solution_);
    if (!(value >= bounds_[i].lower - allowed && value <= bounds_[i].upper + allowed)) return false;
    if (duals_[i] == 0) continue;
    if (!(std::abs(value - tableau_->value(i)) <= allowed)) return false;
    for (Index j = 0; j < variables_; ++j) rest[j] -= duals_[i] * row(i)[j];
    terms += std::abs(duals_[i]);
  }
  return terms < tolerance::kLargestDual && norm(rest) <= tolerance::kProgram * terms;
}

bool DenseProgram::solve_with_glpk(Values objective) {
  LinearProgram program(variables_);
  for (Index i = 0; i < bounds_.size(); ++i) program.add_row(row(i), bounds_[i].lower, bounds_[i].upper);
  auto solution = program.maximise(objective);
  if (!solution) return false;
  solution_ = std::move(*solution);
  duals_.resize(bounds_.size());
  for (Index i = 0; i < bounds_.size(); ++i) duals_[i] = program.dual(i);
  is_unique_ = program.solution_is_unique();
  return true;
}

}  // namespace synthctl
