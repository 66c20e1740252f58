#pragma once

#include "panel/table_head.hpp"

namespace synthctl {

/// How many headers are periods.
Index count_period_columns(const TableHead& head, const PanelRequest& request);

/// By its usual names, else by its content.
std::optional<Index> guess_time_column(const TableHead& head, const PanelRequest& request);

/// The first column of text that has a known unit in it, else by its usual names, else the first of text.
std::optional<Index> guess_unit_column(const TableHead& head, const PanelRequest& request,
                                       std::optional<Index> time_column);

}  // namespace synthctl
