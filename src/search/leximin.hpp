#pragma once

#include <optional>

#include "search/weight_cone.hpp"

namespace synthctl {

/// Keeps the v whose sum over `special` is at least `share` of the largest possible, at max v <= 1.
struct ShareRule {
  Indices special;
  double share = 0;
};

/// The lower tier's weights that maximise the smallest, then the next smallest, and so on, at max v <= 1
/// (Becker, Kloessner and Pfeifer 2018). Nothing if rounding has left the cone without a positive member.
std::optional<Vector> leximin_weights(const WeightCone& cone, const ShareRule& rule = {});

}  // namespace synthctl
