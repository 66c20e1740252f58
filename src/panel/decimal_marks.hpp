#pragma once

#include "panel/table_head.hpp"

namespace synthctl {

/// The decimal mark of each column, from its own cells or else the other columns'. It is left open where they hold
/// only numbers such as 1,234 that could be read either way.
std::vector<std::optional<char>> guess_decimal_marks(const TableHead& head, char delimiter);

}  // namespace synthctl
