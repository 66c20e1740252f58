#pragma once

#include "panel/table_head.hpp"

namespace synthctl {

/// Where a table keeps its units, periods and values.
struct TableShape {
  struct ValueColumn {
    Index column;
    std::string label;                ///< its variable, period or unit, by the layout
    std::optional<Index> variable{};  ///< where the column settles it
    bool is_constant = false;         ///< of the unit, in a table with a column for each period
  };

  Layout layout = Layout::long_table;
  std::optional<Index> unit_column;
  std::optional<Index> time_column;
  std::optional<Index> variable_column;
  std::vector<ValueColumn> values;                        ///< constants come last
  std::vector<std::pair<std::string, Index>> attributes;  ///< as requested, with their columns
  Names variables;
  Names available;
  bool unnamed = false;
  std::string indicator;  ///< what the first row says that it holds
  Warnings warnings;

  [[nodiscard]] bool is_key(Index column) const {
    return column == unit_column || column == time_column || column == variable_column;
  }
};

/// `unit` and `time` are each one column's name, or empty. Throws if the table lacks them in every layout.
TableShape find_shape(const TableHead& head, const std::string& unit, const std::string& time,
                      const PanelRequest& request);

/// What a header such as "gdp1990" or "gdp_1990" holds after the name of a variable, if that is a period.
std::optional<std::string> period_after(const std::string& header, const std::string& variable);

}  // namespace synthctl
