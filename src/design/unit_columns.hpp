#pragma once

#include <set>

#include "design/assignment.hpp"

/// Reads from the data's own columns which units are treated and from when, and other facts that are constant within a
/// unit.
namespace synthctl {

/// The unit's text in a column that must be constant within each unit, or "" if it has none. A unit with several texts
/// is reported as a fault of the spec's `key`.
std::string constant_text(const Panel& panel, Index unit, const std::string& column, const char* key,
                          FaultList& faults);

/// The treatments that `treatment_column` or `start_column` gives to the units that are not `excluded`. Throws if there
/// are none.
std::vector<Assignment::Treatment> treated_by_column(const Spec& spec, const Panel& panel,
                                                     const std::set<Index>& excluded);

/// The periods from `start` on in which the unit's cell of `treatment_column` is 0. An empty cell is like the one
/// before it. There are none if the spec has no such column.
Indices periods_switched_off(const Spec& spec, const Panel& panel, Index unit, Index start);

/// Warns of the units whose start may be earlier than their first 1, as the treatment column is missing before it.
void warn_of_hidden_starts(const Spec& spec, const Panel& panel, const std::vector<Assignment::Treatment>& treated,
                           Warnings& warnings);

/// The treatments of those donors that start after the analysed periods, but within the data.
std::vector<Assignment::Treatment> later_treatments(const Spec& spec, const Panel& panel, const Indices& donors);

/// Drops, with a warning, each donor whose treatment starts after the analysed periods but is anticipated within them.
void drop_anticipating_donors(const Spec& spec, const Panel& panel, Assignment& units, Warnings& warnings);

}  // namespace synthctl
