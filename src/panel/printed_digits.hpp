#pragma once

#include "numerics/vectors.hpp"

namespace synthctl {

/// The standard deviation of rounding is 0.29 steps. This leaves room for chance, and for units that err alike.
inline constexpr double kNoisePerStep = 0.45;

/// For each of a column's values, the unit of the last digit that it was rounded to. The column as a whole shows how
/// many decimals and significant digits were kept, also through single precision or a change of units.
Vector rounding_steps(Values values);

}  // namespace synthctl
