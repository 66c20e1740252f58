#pragma once

#include "numerics/linear_program.hpp"
#include "numerics/tableau.hpp"

/// The linear programs on the cone of predictor weights.
namespace synthctl {

/// A small dense linear program in free variables, with the members of LinearProgram. It is solved on a Tableau, which
/// goes on from the last solution, and the solution is checked against the rows. One that fails is left to GLPK.
class DenseProgram {
 public:
  explicit DenseProgram(Index variables) : variables_(variables) {}

  /// Adds the constraint lower <= coefficients'x <= upper, and returns its index. Missing coefficients are zero.
  Index add_row(Values coefficients, double lower, double upper);
  void set_bounds(Index row, double lower, double upper);
  void set_coefficients(Index row, Values coefficients);

  /// An x that maximises objective'x. Returns nothing if the program is infeasible or unbounded.
  std::optional<Vector> maximise(Values objective);
  /// The multiplier of a row at the last solution.
  [[nodiscard]] double dual(Index row) const { return duals_[row]; }
  /// True if the last solution is the only optimum, because every edge that leaves it lowers the objective.
  [[nodiscard]] bool solution_is_unique() const { return is_unique_; }

 private:
  [[nodiscard]] Values row(Index i) const { return Values(cells_).subspan(i * variables_, variables_); }
  void set_up_tableau();
  bool solve_on_tableau(Values objective);
  [[nodiscard]] bool is_optimal(Values objective) const;
  bool solve_with_glpk(Values objective);

  Index variables_;
  Vector cells_;  // the rows, one after another
  std::vector<Interval> bounds_;
  std::optional<Tableau> tableau_;  // its last row is the objective; it is dropped when a row changes
  Vector solution_;
  Vector duals_;
  bool is_unique_ = false;
};

}  // namespace synthctl
