#pragma once

#include <memory>
#include <optional>

#include "numerics/matrix.hpp"

struct glp_prob;

/// A wrapper around GLPK's simplex method.
namespace synthctl {

/// A small dense linear program, whose variables are free unless they are given bounds. It keeps its basis, so a
/// changed program is solved again in a few pivots. It must stay on the thread that made it, and it takes over that
/// thread's GLPK environment. GLPK's fatal errors become exceptions.
class LinearProgram {
 public:
  explicit LinearProgram(Index variables);

  /// Adds the constraint lower <= coefficients'x <= upper, and returns its index. Either bound may be infinite.
  Index add_row(Values coefficients, double lower, double upper);
  void set_bounds(Index row, double lower, double upper);
  void bound_variable(Index variable, double lower, double upper);

  /// An x that maximises objective'x. Returns nothing if the program is infeasible or unbounded.
  std::optional<Vector> maximise(Values objective);
  /// The multiplier of a row at the last solution.
  [[nodiscard]] double dual(Index row) const;
  /// True if the last solution is the only optimum, because every edge that leaves it lowers the objective.
  [[nodiscard]] bool solution_is_unique() const;

 private:
  struct Deleter {
    Index generation;
    void operator()(glp_prob* program) const;
  };

  template <class Calls>
  void guarded(Calls calls) const;
  bool solve();
  void store_row(Index row, Values coefficients);
  [[nodiscard]] bool has_sound_basis() const;

  Index generation_;  // the generation of the thread's GLPK environment in which the program was made
  std::unique_ptr<glp_prob, Deleter> program_;
  Index variables_;
};

}  // namespace synthctl
