#pragma once

#include <cstdint>
#include <optional>

#include "numerics/matrix.hpp"

/// Weighted least squares over the simplex, under linear constraints. simplex_fit.hpp adds the rule for ties.
namespace synthctl {

/// A loss in the weights w: the sum over the rows i of weights[i] * (row_i w - targets[i])^2.
struct Objective {
  const Matrix* rows;
  Vector weights{};  ///< if empty, every row has the weight 1
  Vector targets{};  ///< if empty, every row has the target 0
};

enum class Sense : std::uint8_t { equal, at_least, at_most };

/// Requires the product of `row` and w to be equal to, at least, or at most `target`. `row` must be a row of a Matrix
/// that outlives the constraint.
struct Constraint {
  Values row;
  Sense sense = Sense::equal;
  double target = 0;
  double scale = typical_size(row);  ///< a violation is measured relative to this size
};

/// The part of the simplex that uses only `columns` and meets `constraints`.
struct SimplexRegion {
  Indices columns;
  std::vector<Constraint> constraints{};
};

/// One minimiser of an objective over a region, with what is needed to look for other minimisers.
struct RegionMinimum {
  Vector weights;      ///< a minimiser whose columns are independent; it may still have weights that are rounding noise
  Indices candidates;  ///< every column that some minimiser may use
  /// The value of row w - target for each row. It is taken from the solver's residual, and so is accurate even when
  /// tiny.
  Vector misses;
  bool loose_slack = false;  ///< some minimiser may leave an inequality that this one meets with equality
};

/// Minimises the objective over the region, to about 1e-12. Returns nothing if the region is empty. `guess` is a
/// starting point, which only saves time.
std::optional<RegionMinimum> minimise_over(const SimplexRegion& region, const Objective& objective, Values guess = {});

}  // namespace synthctl
