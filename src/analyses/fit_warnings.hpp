#pragma once

#include "fit/estimate.hpp"

namespace synthctl {

/// Warns where the main estimate should not be believed, however well it was solved.
void diagnose(const Design& design, const Estimate& estimate, Warnings& warnings);

}  // namespace synthctl
