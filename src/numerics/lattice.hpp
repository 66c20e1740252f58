#pragma once

#include <optional>

#include "numerics/vectors.hpp"

namespace synthctl {

/// The largest step of which all values are whole multiples, but for the rounding of doubles; as are counts,
/// categories and short decimals in any unit. Nothing if the largest would be more than 2^20 steps.
std::optional<double> lattice_step(Values values);

}  // namespace synthctl
