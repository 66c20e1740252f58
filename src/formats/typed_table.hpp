// Connects the formats whose cells have types (workbooks and statistical packages) to the reader of text tables.
#pragma once

#include "panel/table_reader.hpp"

namespace synthctl {

/// Whether a cell of a sheet has its own value, or that of a merged range that starts above it or to its left.
enum class CellSource : std::uint8_t { own, merged_from_above, merged_from_left };

/// A cell of a format that tells numbers from text.
struct TypedCell {
  std::string text{};  ///< trimmed; a number is in the C locale's notation
  bool is_number = false;
  bool is_error = false;  ///< the text is an error of a sheet, such as #N/A, or says that a formula has no result
  CellSource source = CellSource::own;
};
using TypedRow = std::vector<TypedCell>;

/// Hands typed cells to a TableReader as text, so that every format has the same layouts and checks. It holds back the
/// first rows as a sample, from which it guesses the layout and the decimal mark of numbers that are stored as text.
class TypedTable {
 public:
  /// `head` has no rows yet. It has a decimal mark for each column that can hold only numbers, and none for the others.
  TypedTable(TableHead head, const PanelRequest& request) : head_(std::move(head)), request_(request) {}

  /// Takes the next row, which must have as many cells as the header.
  void add_row(const TypedRow& row, Index line);
  /// Settles the layout from the rows so far, and returns it. Throws if the unit or time column is missing.
  const TableShape& shape();
  /// Returns the panel, after the last row has been added.
  Panel finish();

 private:
  void guess_marks();
  void forward_row(const TypedRow& row, Index line);

  TableHead head_;
  const PanelRequest& request_;
  std::vector<std::pair<TypedRow, Index>> sample_;  // the rows held back, with their line numbers
  std::optional<TableReader> table_;                // empty until the layout is settled
  Names respelt_;                                   // for each column, a buffer for a number that had to be rewritten
  std::vector<std::string_view> fields_;
};

}  // namespace synthctl
