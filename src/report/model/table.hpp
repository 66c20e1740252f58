#pragma once

#include <optional>
#include <variant>

#include "base/diagnostics.hpp"
#include "base/json.hpp"
#include "base/text.hpp"
#include "numerics/vectors.hpp"
#include "panel/time.hpp"

namespace synthctl {

/// Nothing, a number, a truth value or a text. A number that is not finite is nothing.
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

  /// Adds the rows of `part`, each after `keys`. The first part also gives its columns.
  void stack(const Cells& keys, Table part);
};

/// A table that is made part by part, as it is written. Each part's rows follow its keys.
struct LongTable {
  Table keys;  ///< a row for each part
  std::function<Table(Index)> part;
};

Json to_json(const Cell& cell);
/// Adds the fields of a table's row.
void add_fields(Json& object, const Table& table, Index row = 0);
Json to_record(const Table& table, Index row);
Json to_records(const Table& table);
/// {first column: column `value`}
Json to_map(const Table& table, Index value = 1);
Json to_json(const Interval& interval);
/// An object of plain values.
Json record(std::initializer_list<std::pair<const char*, Cell>> fields);
Json warnings_json(const Warnings& warnings);

}  // namespace synthctl
