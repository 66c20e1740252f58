// Guesses which columns hold the units and the periods, when `synthctl init` is not told.
#pragma once

#include "panel/table_head.hpp"

namespace synthctl {

/// Counts the headers that are periods, such as "1990", or that join the first requested variable to a period, such as
/// "gdp1990". If there are none and no time column is named, headers that join other variables to periods count too.
Index count_period_columns(const TableHead& head, const PanelRequest& request);

/// Finds the column of periods by a usual name, such as "date" or "year", or else by its cells.
std::optional<Index> guess_time_column(const TableHead& head, const PanelRequest& request);

/// Finds the column of units: the first column of text that holds one of the request's known units, or else one with a
/// usual name, or else the first column of text. Returns nothing if a known unit is a header.
std::optional<Index> guess_unit_column(const TableHead& head, const PanelRequest& request,
                                       std::optional<Index> time_column);

}  // namespace synthctl
