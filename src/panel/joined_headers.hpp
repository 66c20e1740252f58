// Headers that join a variable to a period or a unit, such as "gdp1990", "2019 Median income", or "Close" above "AAPL".
#pragma once

#include "panel/table_head.hpp"

namespace synthctl {

/// The columns that hold one variable of a wide table.
struct ColumnsOfVariable {
  std::string variable;
  std::vector<std::pair<Index, std::string>> columns{};  ///< each column, with the period or unit that it stands for
};

/// Finds the headers that join `variable` to a period, in either order.
ColumnsOfVariable periods_joined_to(const Names& header, const std::string& variable);

/// Finds every variable that two or more headers join to a period, without knowing the variables' names.
std::vector<ColumnsOfVariable> variables_joined_to_periods(const Names& header);

/// Finds the variables of a header of several rows, if one of its rows has one of `units` and another has variables.
std::vector<ColumnsOfVariable> variables_joined_to_units(const TableHead& head, const Names& units);

}  // namespace synthctl
