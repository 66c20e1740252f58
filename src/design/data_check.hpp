#pragma once

#include "design/design.hpp"

/// Checks that the panel has a usable value in every cell that a design reads.
namespace synthctl {

/// Checks every cell that the design uses, and lists all faults at once. Donors that only lack values are dropped,
/// with a warning, if the spec says so.
void check_data(Design& design, Warnings& warnings);

/// Whether the unit has usable outcomes, covariates and predictors in all the periods that this schedule reads.
bool has_data_for(const Design& design, Index unit, const Schedule& schedule);
/// Whether the unit has the data for any role under any of the design's starts.
bool is_complete(const Design& design, Index unit);

/// The fault of a unit that has no text, or two, in a column where it needs one. `what` names that column.
std::string not_one_text(const Design& design, Index unit, const std::string& what, const Names& texts);

/// Reports cells that are repeated, not numbers, or too large to compute with. Missing ones pass.
void check_cells(const Panel& panel, Index unit, const Source& source, FaultList& faults);

/// Whether the unit has what the aggregate needs: a value in some period, or for a series in all.
bool has_values(const Panel& panel, Index unit, const Source& source, Aggregate aggregate);

}  // namespace synthctl
