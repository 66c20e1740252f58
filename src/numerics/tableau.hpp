#pragma once

#include <cstdint>

#include "numerics/pivoting.hpp"

/// The simplex method on a full table, for linear programs of some dozens of unknowns that change a little at a time.
namespace synthctl {

/// Rows y = Ax of the unknowns x, where each y_i and each x_j is a variable with bounds. The table gives the basic
/// variables in terms of the non-basic ones, so a pivot is one pass over it, and a change of bounds costs nothing.
///
/// Rounding errors add up from pivot to pivot until the next `restart`. So an answer is only a proposal, which the
/// caller must check against A.
class Tableau {
 public:
  struct Tolerances {
    double bound;  ///< a variable may lie this far outside its bounds
    double pivot;  ///< an entry counts as zero below this share of its column's length
  };

  enum class Outcome : std::uint8_t {
    solved,
    infeasible,  ///< no move brings the variable `culprit` nearer to its bounds
    failed,      ///< the objective is unbounded, or rounding keeps the method from ending
  };

  /// `transposed` is A', with one row for each unknown. All variables start free and at zero.
  Tableau(Matrix transposed, Tolerances tolerances);

  /// The variables are numbered with the rows first, and then the unknowns.
  [[nodiscard]] Index unknown(Index j) const { return rows() + j; }
  [[nodiscard]] Index rows() const { return transposed_.columns(); }
  [[nodiscard]] Index unknowns() const { return transposed_.rows(); }

  /// Sets up the table afresh from A, with the unknowns non-basic at `point`, or at zero if that is empty.
  void restart(Values point = {});
  void set_bounds(Index variable, double lower, double upper);
  /// Replaces the coefficients of a row that has never had a bound.
  void set_free_row(Index row, Values coefficients);

  /// Moves to a point at which every variable is within its bounds.
  Outcome find_feasible();
  /// Moves to the feasible point at which a row that has never had a bound is largest.
  Outcome maximise(Index row);

  [[nodiscard]] bool is_basic(Index variable) const { return places_[variable] < rows(); }
  [[nodiscard]] double value(Index variable) const {
    return is_basic(variable) ? basic_.values[places_[variable]] : columns_[places_[variable] - rows()].value;
  }
  /// The non-basic variable of a column of the table.
  [[nodiscard]] Index non_basic(Index column) const { return columns_[column].variable; }
  /// How fast a basic variable changes with the non-basic variable of a column.
  [[nodiscard]] double rate(Index variable, Index column) const { return table_(column, places_[variable]); }
  /// The basic variable that could not be brought within its bounds.
  [[nodiscard]] Index culprit() const { return culprit_; }
  [[nodiscard]] const Interval& bounds(Index variable) const { return bounds_[variable]; }
  /// The number of pivots since the last restart.
  [[nodiscard]] Index pivots() const { return pivots_; }

 private:
  struct NonBasic {
    Index variable = 0;
    double value = 0;
    double squares = 1;   // 1 plus the squared length of its column: the squared length of the edge that it moves along
    double may_rise = 1;  // 1 or 0
    double may_fall = 1;
  };

  void place(Index column, Index variable, double value);
  void hold(Index variable);
  void hold_or_defer(Index variable);
  [[nodiscard]] double excess(Index variable) const;
  [[nodiscard]] Index steepest_edge(Index slot, double sign) const;
  Outcome drive(Index variable, double sign, double goal);
  void pivot(Index slot, Index column, double left_at);

  Matrix transposed_;
  Tolerances tolerances_;
  Matrix table_;                   // one row for each column of the table, with an entry for each basic slot
  std::vector<Interval> bounds_;   // by variable
  Indices places_;                 // by variable: its slot if it is basic, else rows() plus its column
  Indices in_slot_;                // the basic variables
  pivoting::BoundedValues basic_;  // by slot; a deferred variable has no bounds here
  std::vector<NonBasic> columns_;
  Indices deferred_;  // basic variables that were outside their bounds, and so do not yet limit a step
  Index culprit_ = 0;
  Index pivots_ = 0;
};

}  // namespace synthctl
