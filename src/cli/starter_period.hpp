#pragma once

#include "panel/panel.hpp"

namespace synthctl {

/// The periods that a starter spec analyses.
struct StarterPeriods {
  Index first;
  Index last;
  bool is_narrowed_for_donors = false;
};

/// Chooses the longest stretch around `start` in which the treated unit has no hole. If hardly any donor is complete
/// there, it narrows the stretch until half of those that have the periods next to the start are. Without a start, or
/// with a hole next to it, the stretch runs from the unit's first outcome to its last. Returns nothing if it has none.
std::optional<StarterPeriods> starter_periods(const Panel& panel, Index outcome, Index treated, const Indices& donors,
                                              std::optional<Index> start);

}  // namespace synthctl
