#pragma once

#include "design/design.hpp"

/// The keys `donors.same` and `donors.not_yet_treated`, under which treated units can have different donors.
namespace synthctl {

/// Whether the two units have the same value in the column `donors.same`. Without that key, all units are alike.
bool are_alike(const Design& design, Index unit, Index other);
/// Whether the unit is alike to some treated unit.
bool is_alike_to_any(const Design& design, Index unit);

/// Whether two treated units have the same schedule and the same donors.
inline bool are_one_cohort(const Design& design, const TreatedUnit& unit, const TreatedUnit& other) {
  return unit.schedule == other.schedule && are_alike(design, unit.unit, other.unit);
}

/// The units that a treated one may draw on.
Indices donors_of(const Design& design, const TreatedUnit& treated);

/// Leaves out, with a warning, the treated units that have no donor, and removes the donors that no treated unit may
/// draw on.
void apply_donor_rules(Design& design, Warnings& warnings);

}  // namespace synthctl
