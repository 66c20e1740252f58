#pragma once

#include "design/design.hpp"

namespace synthctl {

/// Those of `donors` whose names or codes are of groups, or of places that contain one of `treated`.
Indices groups_among(const Panel& panel, const Indices& donors, const Indices& treated);

/// Warns of donors that are no peers of the treated units: totals, groups, and columns that are no units at all.
void warn_of_donors(const Design& design, Warnings& warnings);

}  // namespace synthctl
