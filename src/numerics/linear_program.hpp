#pragma once

#include <memory>
#include <optional>

#include "numerics/matrix.hpp"

struct glp_prob;

namespace synthctl {

/// A small dense linear program in free variables, solved by GLPK. It keeps its basis, so a changed program is
/// re-solved in a few pivots. It must stay on the thread that made it, whose GLPK environment it takes over. GLPK's
/// fatal errors become exceptions.
class LinearProgram {
 public:
  explicit LinearProgram(Index variables);

  /// lower <= coefficients x <= upper; either bound may be infinite. Returns the row's index.
  Index add_row(Values coefficients, double lower, double upper);
  void set_bounds(Index row, double lower, double upper);
  void bound_variable(Index variable, double lower, double upper);
  /// Gives up the basis, which may no longer be one.
  void set_coefficients(Index row, Values coefficients);

  /// Nothing if the program is infeasible or unbounded.
  std::optional<Vector> maximise(Values objective);
  [[nodiscard]] double dual(Index row) const;
  /// True if no edge from the last solution keeps its value.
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

  Index generation_;  // of the environment
  std::unique_ptr<glp_prob, Deleter> program_;
  Index variables_;
};

}  // namespace synthctl
