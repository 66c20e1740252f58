#pragma once

#include <optional>

#include "numerics/vectors.hpp"

/// Recognises values that lie on an evenly spaced grid through zero.
namespace synthctl {

/// The largest step of which all values are whole multiples, up to the rounding of doubles. Counts, categories and
/// short decimals have such a step in any unit of measure. Returns nothing if the largest value would be more than 2^20
/// steps.
std::optional<double> lattice_step(Values values);

}  // namespace synthctl
