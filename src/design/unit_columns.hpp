#pragma once

#include <set>

#include "design/assignment.hpp"

/// What the data's own columns say about each unit.
namespace synthctl {

/// The unit's one text in a column that must not vary; empty if it has none.
std::string constant_text(const Panel& panel, Index unit, const std::string& column, const char* key,
                          FaultList& faults);

/// From `treatment_column` or `start_column`.
std::vector<Assignment::Treatment> treated_by_column(const Spec& spec, const Panel& panel,
                                                     const std::set<Index>& excluded);

/// The treatments of those donors that start after the analysed periods, but within the data.
std::vector<Assignment::Treatment> later_treatments(const Spec& spec, const Panel& panel, const Indices& donors);

/// A unit that starts only after the analysed periods may still anticipate within them.
void drop_anticipating_donors(const Spec& spec, const Panel& panel, Assignment& units, Warnings& warnings);

}  // namespace synthctl
