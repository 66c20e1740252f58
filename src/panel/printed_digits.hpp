// Estimates to how many digits the numbers of a column were rounded before they were saved.
#pragma once

#include "numerics/vectors.hpp"

namespace synthctl {

/// The largest error that is put down to rounding, as a root mean square in rounding steps. Rounding itself has a
/// standard deviation of 1 / sqrt 12 = 0.29 steps. The rest is room for chance, and for errors that are correlated
/// between units.
inline constexpr double kNoisePerStep = 0.45;

/// Returns, for each of a column's values, the step to which it was rounded: 0.01 for a value with two decimals. The
/// whole column shows how many decimals and significant digits were kept, even after storage in single precision or a
/// change of units.
Vector rounding_steps(Values values);

}  // namespace synthctl
