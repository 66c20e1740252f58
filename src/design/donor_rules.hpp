#pragma once

#include "design/design.hpp"

namespace synthctl {

/// Whether `donors.same` lets one draw on the other.
bool are_alike(const Design& design, Index unit, Index other);
/// To any treated unit.
bool is_alike_to_any(const Design& design, Index unit);

/// Treated units that share a schedule and their donors.
inline bool are_one_cohort(const Design& design, const TreatedUnit& unit, const TreatedUnit& other) {
  return unit.schedule == other.schedule && are_alike(design, unit.unit, other.unit);
}

/// The units that a treated one may draw on.
Indices donors_of(const Design& design, const TreatedUnit& treated);

/// Leaves out, with a warning, the treated units that have no donor, and removes the donors that no treated unit may
/// draw on.
void apply_donor_rules(Design& design, Warnings& warnings);

}  // namespace synthctl
