#pragma once

#include <optional>

#include "numerics/constrained_simplex.hpp"

namespace synthctl {

struct SimplexFit {
  Vector weights;             ///< exactly 0 where unused
  Vector misses{};            ///< of the first objective's rows; see RegionMinimum
  bool unique = true;         ///< false if the first objective had several minimisers
  Index tied_objectives = 0;  ///< how many objectives in a row left several
  bool by_norm = false;       ///< true if even the last one had, so that the smallest sum of squared weights decided
};

/// Minimises the first objective, then the next among its minimisers, and so on; last, the sum of squared weights.
/// The answer therefore does not depend on the order of the columns. Nothing if the region is empty.
std::optional<SimplexFit> fit_region(SimplexRegion region, const std::vector<Objective>& objectives, Values guess = {});

/// The same over the whole simplex.
SimplexFit fit_simplex(const std::vector<Objective>& objectives);

/// The same, where `member` is known to make every row zero. The rows are held to one `scale`, so that one whose
/// entries are nothing but rounding decides no tie.
SimplexFit evenest_exact_fit(const Indices& columns, const Matrix& rows, double scale, const Vector& member);

/// Narrows `region` to the points at which the objective's rows have the values they have at `weights`.
void hold_rows(SimplexRegion& region, const Objective& objective, Values weights);

}  // namespace synthctl
