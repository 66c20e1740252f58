#pragma once

#include "numerics/vectors.hpp"
#include "panel/read_options.hpp"

namespace synthctl {

/// The header of a table and its first rows.
struct TableHead {
  std::string source;
  Names header;
  std::vector<Names> rows;

  /// Its header, or "column 1" if it has none.
  [[nodiscard]] std::string column_name(Index column) const {
    return header[column].empty() ? "column " + std::to_string(column + 1) : header[column];
  }
};

/// Where a table keeps its units, periods and values.
struct TableShape {
  struct ValueColumn {
    Index column;
    std::string label;                ///< its variable, period or unit, by the layout
    std::optional<Index> variable{};  ///< where the column settles it
  };

  Layout layout = Layout::long_table;
  std::optional<Index> unit_column;
  std::optional<Index> time_column;
  std::optional<Index> variable_column;
  std::vector<ValueColumn> values;
  std::vector<std::pair<std::string, Index>> attributes;  ///< as requested, with their columns
  Names variables;
  Names available;
  bool unnamed = false;
};

/// Throws if the table lacks the unit or time column in every layout.
TableShape find_shape(const TableHead& head, const PanelRequest& request);

}  // namespace synthctl
