#pragma once

#include <optional>

#include "search/weight_cone.hpp"

/// Chooses the most even predictor weights, the leximin, among all that give the same donor weights.
namespace synthctl {

/// Restricts the choice to the v whose sum over the `special` predictors is at least `share` of the largest possible
/// sum, with max v <= 1.
struct ShareRule {
  Indices special;
  double share = 0;
};

/// The lower tier's weights that maximise the smallest weight, then the next smallest, and so on, with max v <= 1
/// (Becker, Kloessner and Pfeifer 2018). Returns nothing if rounding has left the cone without a positive member.
std::optional<Vector> leximin_weights(const WeightCone& cone, const ShareRule& rule = {});

}  // namespace synthctl
