#pragma once

#include <span>

#include "panel/panel.hpp"

namespace synthctl {

/// The header of a table, its first rows, and what its format says about its columns.
struct TableHead {
  std::string source;
  Names header;
  std::vector<Names> rows;
  std::vector<std::optional<char>> decimals{};  ///< each column's decimal mark, where it is known
  std::map<Index, ValueLabels> labels{};
  std::map<Index, TimeCode> time_codes{};
  std::string line_word = "line";
  Indices reserved{};  ///< columns that are parts of a key or choose rows, and so are no units

  /// Its header, or "column 1" if it has none.
  [[nodiscard]] std::string column_name(Index column) const {
    return header[column].empty() ? "column " + std::to_string(column + 1) : header[column];
  }
  [[nodiscard]] ColumnStyle style(Index column) const {
    return {labels.contains(column) ? labels.at(column) : ValueLabels{}, decimals[column].value_or('.')};
  }
  /// Throws if two columns have the name.
  [[nodiscard]] std::optional<Index> find(const std::string& name) const;
  /// Throws if there is none. `key` is the spec's.
  [[nodiscard]] Index require(const std::string& name, const char* key) const;
  [[nodiscard]] std::optional<Index> first_named(std::initializer_list<const char*> names) const;

  /// In the first rows.
  template <class Test>
  [[nodiscard]] Index count_cells(Index column, Test test) const {
    Index count = 0;
    for (const Names& row : rows) count += column < row.size() && test(row[column]) ? 1 : 0;
    return count;
  }
  [[nodiscard]] bool holds_text(Index column) const;
};

using Fields = std::span<const std::string_view>;

/// A row's trimmed fields, and after the header's width those that are made from them.
struct Row {
  Fields fields;
  Index width;
  Index line;
  Fields added{};

  [[nodiscard]] std::string_view operator[](Index column) const {
    if (column >= width) return added[column - width];
    return column < fields.size() ? fields[column] : std::string_view{};
  }
  [[nodiscard]] std::string_view at(std::optional<Index> column) const {
    return column ? (*this)[*column] : std::string_view{};
  }
  [[nodiscard]] bool is_too_long() const;
};

}  // namespace synthctl
