// Works out a table's layout, long or wide, and the role of each of its columns.
#pragma once

#include "panel/table_head.hpp"

namespace synthctl {

/// Where a table keeps its units, periods and values.
struct TableShape {
  /// A column whose cells go into the panel.
  struct ValueColumn {
    Index column;
    std::string label;                ///< the variable, period or unit that its header names
    std::optional<Index> variable{};  ///< unset if the row decides the variable, or the table has only one
    bool is_constant = false;         ///< beside columns of periods, it holds one value for all periods
  };

  Layout layout = Layout::long_table;
  std::optional<Index> unit_column;
  std::optional<Index> time_column;
  std::optional<Index> variable_column;                   ///< the column that says which variable each row holds
  std::vector<ValueColumn> values;                        ///< the constant columns come last
  std::vector<std::pair<std::string, Index>> attributes;  ///< each requested attribute's name and column
  Names variables;                                        ///< the variables that will be read
  Names available;        ///< the file's variables, for suggestions; empty if the header serves
  bool unnamed = false;   ///< the table is wide and does not name its one variable
  std::string indicator;  ///< the first row's series name, such as "GDP per capita", quoted for messages
  Warnings warnings;

  /// Whether the column says which unit, period or variable a row belongs to.
  [[nodiscard]] bool is_key(Index column) const {
    return column == unit_column || column == time_column || column == variable_column;
  }
};

/// Finds the shape from the header and the sampled rows. `unit` and `time` are each the name of one column, or empty.
/// Throws if the layout needs one of these columns and the table lacks it.
TableShape find_shape(const TableHead& head, const std::string& unit, const std::string& time,
                      const PanelRequest& request);

}  // namespace synthctl
