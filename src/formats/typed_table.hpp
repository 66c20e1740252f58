#pragma once

#include "panel/table_reader.hpp"

namespace synthctl {

/// A cell of a format that tells numbers from text.
struct TypedCell {
  std::string text{};  ///< trimmed; a number is in the C locale's notation
  bool is_number = false;
};
using TypedRow = std::vector<TypedCell>;

/// Hands such cells to the table reader, so that every format shares its layouts and checks. Only numbers that are
/// stored as text have a decimal mark to be guessed.
class TypedTable {
 public:
  /// `head` has no rows yet. Its decimal marks are set for columns that can hold only numbers.
  TypedTable(TableHead head, const PanelRequest& request) : head_(std::move(head)), request_(request) {}

  /// The row has the header's width.
  void add_row(const TypedRow& row, Index line);
  /// Settles the layout from the rows so far. Throws if the table lacks the keys.
  const TableShape& shape();
  Panel finish();

 private:
  void guess_marks();
  void pass_on(const TypedRow& row, Index line);

  TableHead head_;
  const PanelRequest& request_;
  std::vector<std::pair<TypedRow, Index>> sample_;
  std::optional<TableReader> table_;
  Names respelt_;
  std::vector<std::string_view> fields_;
};

}  // namespace synthctl
