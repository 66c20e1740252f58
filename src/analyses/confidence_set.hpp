#pragma once

#include "analyses/placebo.hpp"

namespace synthctl {

/// Firpo and Possebom (2018): the constant effects c that the ratio test does not reject once c is taken off the
/// treated unit's post-periods, also where it is a placebo's donor. All weights stay as they are. Exact, with no grid.
ConfidenceSet invert_placebo_test(const UnitEstimate& treated, const std::vector<const PlaceboRun*>& placebos,
                                  double level, Warnings& warnings);

}  // namespace synthctl
