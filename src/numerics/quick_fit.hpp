#pragma once

#include "numerics/simplex_fit.hpp"

/// Hands the problems of fit_region that suit it to the quick solver of gram_simplex.hpp.
namespace synthctl {

/// The minimum of an objective without weights or targets, over a region that has only equalities. It returns nothing
/// for other problems, and unless the minimum is clear. The fit is not unique only if it shares weight among equal
/// columns.
std::optional<SimplexFit> quick_fit(const SimplexRegion& region, const Objective& objective, Values guess);

}  // namespace synthctl
