// The form in which every file format hands over its table: first a TableHead, and then one Row at a time.
#pragma once

#include <span>

#include "panel/panel.hpp"

namespace synthctl {

/// A header has at most this many rows, not counting one that only names the key columns.
inline constexpr Index kMostHeaderRows = 3;

/// The header of a table, its first rows, and what its format says about its columns.
struct TableHead {
  std::string source;  ///< the file's name, for messages
  Names header;
  std::vector<Names> rows;                      ///< a sample of the first rows, from which the layout is guessed
  std::vector<std::optional<char>> decimals{};  ///< each column's decimal mark, where it is known
  std::map<Index, ValueLabels> labels{};        ///< by column
  std::map<Index, TimeCode> time_codes{};       ///< by column, if it is known to number its periods in a special way
  std::string line_word = "line";               ///< what messages call a position in the file
  Indices reserved{};  ///< columns that are parts of a joined key or serve `where`, and so hold no values
  /// If the header has several rows: each row from the top, with every heading repeated over the columns that it
  /// covers.
  std::vector<Names> tiers{};

  /// Whether the next row goes into the sample, given its number of filled cells. A row with one is a note, unless it
  /// comes early enough to be part of the header.
  [[nodiscard]] bool samples(Index filled) const {
    return filled > 1 || (filled == 1 && rows.size() < kMostHeaderRows);
  }
  /// Whether the name is a column's header, or a heading in one of the header's rows.
  [[nodiscard]] bool has_heading(const std::string& name) const;

  /// Returns the column's header, or a name such as "column 1" if the header is empty.
  [[nodiscard]] std::string column_name(Index column) const {
    return header[column].empty() ? "column " + std::to_string(column + 1) : header[column];
  }
  [[nodiscard]] ColumnStyle style(Index column) const;
  /// Finds a column by its name, matched as by `find_name`. Throws if two columns have that name.
  [[nodiscard]] std::optional<Index> find(const std::string& name) const;
  /// Like `find`, but throws if there is no such column. The error names `key`, the spec key that asked for the column.
  [[nodiscard]] Index require(const std::string& name, const char* key) const;
  /// Returns the column of the first of `names` that the header has.
  [[nodiscard]] std::optional<Index> first_named(std::initializer_list<const char*> names) const;

  /// Counts the cells of a column that pass the test, within the sampled rows.
  template <class Test>
  [[nodiscard]] Index count_cells(Index column, Test test) const {
    Index count = 0;
    for (const Names& row : rows) count += column < row.size() && test(row[column]) ? 1 : 0;
    return count;
  }
  /// Whether most of the column's sampled cells are neither numbers nor missing.
  [[nodiscard]] bool holds_text(Index column) const;
  /// Whether any of the column's sampled cells is a number.
  [[nodiscard]] bool has_number(Index column) const;
};

/// The texts of one row's cells.
using Fields = std::span<const std::string_view>;

/// Counts the fields that are not empty.
Index count_filled(Fields fields);
/// Whether a cell is a number, under either decimal mark.
bool is_number_cell(std::string_view cell);

/// One row of a table. Columns from `width` on are those that KeyColumns appends.
struct Row {
  Fields fields;  ///< trimmed; there may be fewer or more than `width`
  Index width;    ///< the number of columns in the file's header
  Index line;
  Fields added{};  ///< the appended columns

  /// Returns a column's text, which is empty if the row ends before that column.
  [[nodiscard]] std::string_view operator[](Index column) const {
    if (column >= width) return added[column - width];
    return column < fields.size() ? fields[column] : std::string_view{};
  }
  /// The same for a column that the table may not have.
  [[nodiscard]] std::string_view at(std::optional<Index> column) const {
    return column ? (*this)[*column] : std::string_view{};
  }
  /// Whether the row has text beyond the header's last column.
  [[nodiscard]] bool is_too_long() const;
};

}  // namespace synthctl
