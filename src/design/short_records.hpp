#pragma once

#include "design/assignment.hpp"

/// Treated units whose records are too short to be analysed, and which the spec allows to be left out.
namespace synthctl {

/// Moves to `units.set_aside`, with a warning, the treated units that have fewer than `min_pre_periods` before their
/// start, and under "incomplete_treated": "skip" those that lack all their treated periods. Returns whether there were
/// any. Throws if no treated unit is left.
bool set_aside_short_records(const Design& design, Assignment& units, Warnings& warnings);

/// Whether `min_pre_periods` is the reason to set this unit aside.
bool has_too_few_pre_periods(const Design& design, const Assignment::Treatment& treatment);

}  // namespace synthctl
