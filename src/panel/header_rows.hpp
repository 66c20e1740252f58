// Headers of several rows, such as years above the names of variables, which are joined into one name for each column.
#pragma once

#include "panel/table_head.hpp"

namespace synthctl {

/// Whether a row looks like a header of periods: most of its cells are periods, and its years follow each other in
/// equal steps, upwards or downwards.
bool is_row_of_periods(Fields fields);

/// Repeats each heading over the empty cells to its right, as far as the rows below have headings. That is how a cell
/// that was merged over several columns shows in a file. `tiers` are the header's rows from the top.
std::vector<Names> spread_headings(std::vector<Names> tiers);
/// Joins the different headings above a column, as in "1990 Median income".
std::string joined_heading(const std::vector<Names>& tiers, Index column);

/// Moves the first sampled rows into the header if they continue it, and returns their number. Then applies
/// read.skip_columns, and removes notes and footers from the sample, so that they cannot mislead later guesses.
Index complete_header(TableHead& head, const PanelRequest& request);

}  // namespace synthctl
