#pragma once

#include "analyses/power/planted_effect.hpp"

/// How an effect on the truly treated cells shows in the gaps of a placebo, which may have the treated units among its
/// own treated ones and among its donors. The placebo's weights are taken as they are.
namespace synthctl {

/// The effect on one unit of the panel, in the periods in which its treatment is on.
struct UnitEffect {
  const Schedule* schedule = nullptr;  ///< null if the unit is never treated
  double size = 1;
};

/// By how much these effects, which are listed by unit, move each of the placebo unit's gaps in this outcome. A
/// proportional shape is for the first outcome only.
Column exposure(const Design& design, const UnitEstimate& unit, const std::vector<UnitEffect>& effects,
                EffectShape shape, Index outcome = 0);

}  // namespace synthctl
