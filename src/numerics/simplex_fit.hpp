#pragma once

#include <optional>

#include "numerics/constrained_simplex.hpp"

/// Least squares on the simplex with the rule for ties, so that every problem has one well-defined answer.
namespace synthctl {

/// The chosen weights, and whether a tie had to be broken to choose them.
struct SimplexFit {
  Vector weights;             ///< exactly 0 for the columns that are not in use
  Vector misses{};            ///< row w - target for each row of the first objective; see RegionMinimum
  bool unique = true;         ///< false if the first objective had several minimisers
  Index tied_objectives = 0;  ///< how many objectives, counted from the first, left several minimisers
  /// True if every objective left a tie, so that the smallest sum of squared weights decided.
  bool by_norm = false;
};

/// Minimises the first objective, then the next among its minimisers, and so on, and finally the sum of squared
/// weights. The answer therefore does not depend on the order of the columns. Returns nothing if the region is empty.
/// `guess` is a starting point, which only saves time.
std::optional<SimplexFit> fit_region(SimplexRegion region, const std::vector<Objective>& objectives, Values guess = {});

/// Does what fit_region does, over the whole simplex.
SimplexFit fit_simplex(const std::vector<Objective>& objectives);

/// The weights on `columns` with the least sum of squares among those with rows * w = 0. `member` is one such set of
/// weights. All rows are judged on the same `scale`, so that a row whose entries are only rounding error decides no
/// tie.
SimplexFit least_norm_exact_fit(const Indices& columns, const Matrix& rows, double scale, const Vector& member);

}  // namespace synthctl
