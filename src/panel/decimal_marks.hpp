// Guesses whether each column of a table writes its decimals with a point or a comma.
#pragma once

#include "panel/table_head.hpp"

namespace synthctl {

/// Returns each column's decimal mark, judged by the column's own cells in the sample, or else by the other columns.
/// The mark is left unset if nothing settles it, as when all numbers look like 1,234.
std::vector<std::optional<char>> guess_decimal_marks(const TableHead& head, char delimiter);

}  // namespace synthctl
