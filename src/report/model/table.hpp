#pragma once

#include <optional>
#include <variant>

#include "base/diagnostics.hpp"
#include "base/json.hpp"
#include "base/text.hpp"
#include "numerics/vectors.hpp"
#include "panel/time.hpp"

/// Tables of results at full precision, and their conversion to JSON.
namespace synthctl {

/// A cell is empty, or holds a number, a truth value or a text. A number that is not finite makes an empty cell.
struct Cell {
  std::variant<std::monostate, double, bool, std::string> value;

  // NOLINTBEGIN(google-explicit-constructor): rows are written as lists of plain values
  Cell() = default;
  Cell(double number);
  Cell(Index count) : value(static_cast<double>(count)) {}
  Cell(long offset) : value(static_cast<double>(offset)) {}
  Cell(bool truth) : value(truth) {}
  Cell(std::string text) : value(std::move(text)) {}
  Cell(const char* text) : value(std::string(text)) {}
  Cell(const Time& time) : Cell(time.kind == TimeKind::number ? Cell(time.start) : Cell(time.label())) {}
  template <class Item>
  Cell(const std::optional<Item>& item) : Cell(item ? Cell(*item) : Cell()) {}
  // NOLINTEND(google-explicit-constructor)
};
using Cells = std::vector<Cell>;

/// Tidy data at full precision: a CSV file, or a list of records in JSON.
struct Table {
  Names columns;
  std::vector<Cells> rows{};

  /// Adds a column whose cell in row i is cell_at(i).
  template <class CellAt>
  void add_column(std::string name, CellAt cell_at) {
    columns.push_back(std::move(name));
    for (Index i = 0; i < rows.size(); ++i) rows[i].emplace_back(cell_at(i));
  }

  /// Appends the rows of `part`, with the cells `keys` in front of each. The first part also supplies its column names.
  void stack(const Cells& keys, Table part);
};

/// A table too long to hold in memory, which is made one part at a time as it is written. Row k of `keys` stands in
/// front of every row of `part(k)`.
struct LongTable {
  Table keys;  ///< a row for each part
  std::function<Table(Index)> part;
};

Json to_json(const Cell& cell);
/// Adds each cell of one row to a JSON object, under its column's name.
void add_fields(Json& object, const Table& table, Index row = 0);
/// One row as a JSON object.
Json to_record(const Table& table, Index row);
/// A list with one JSON object for each row.
Json to_records(const Table& table);
/// A JSON object that maps each row's first cell, which must be a text, to its cell in column `value`.
Json to_map(const Table& table, Index value = 1);
/// [lower, upper], with null for an unbounded end.
Json to_json(const Interval& interval);
/// A JSON object with these fields.
Json record(std::initializer_list<std::pair<const char*, Cell>> fields);
Json warnings_json(const Warnings& warnings);

}  // namespace synthctl
