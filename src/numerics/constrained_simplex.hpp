#pragma once

#include <cstdint>
#include <optional>

#include "numerics/matrix.hpp"

namespace synthctl {

/// The sum over rows of  weights[i] * (row_i w - targets[i])^2.
struct Objective {
  const Matrix* rows;
  Vector weights{};  ///< empty: all 1
  Vector targets{};  ///< empty: all 0
};

enum class Sense : std::uint8_t { equal, at_least, at_most };

/// row w (sense) target. `row` is a row of a Matrix that outlives the constraint.
struct Constraint {
  Values row;
  Sense sense = Sense::equal;
  double target = 0;
  double scale = typical_size(row);
};

/// The part of the simplex that uses only `columns` and meets `constraints`.
struct SimplexRegion {
  Indices columns;
  std::vector<Constraint> constraints{};
};

struct RegionMinimum {
  Vector weights;            ///< a minimiser whose columns are independent; rounding noise is not yet removed
  Indices candidates;        ///< every column that some minimiser may use
  Vector misses;             ///< row w - target for each row; unlike that product, accurate even when tiny
  bool loose_slack = false;  ///< some minimiser may leave an inequality that this one meets with equality
};

/// One convex problem, solved to about 1e-12; nothing if the region is empty. `guess` only saves time.
std::optional<RegionMinimum> minimise_over(const SimplexRegion& region, const Objective& objective, Values guess = {});

}  // namespace synthctl
