// Checks that a column with value labels, from a statistical package or from R, holds what its numbers seem to say.
#pragma once

#include "panel/table_shape.hpp"

namespace synthctl {

/// Throws if the time column's numbers are codes for labelled periods. With `is_stata`, the message names Stata's
/// command that mends the column.
void check_time_labels(const TableHead& head, const TableShape& shape, bool is_stata);
/// Gives the panel a fault for each variable whose numbers are codes for other numbers.
void check_number_labels(const TableHead& head, const TableShape& shape, bool is_stata, Panel& panel);

}  // namespace synthctl
