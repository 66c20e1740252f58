// Applies the spec's key `derive_rows`, which computes variables on each row of the file before rows are combined.
#pragma once

#include "panel/cell_parser.hpp"
#include "panel/table_shape.hpp"

namespace synthctl {

/// Appends a column to the table for each expression, and computes its cell in each row. The columns that the
/// expressions read go into the panel only if the spec uses them elsewhere.
class RowDerivation {
 public:
  /// A computed cell, with the text of its fault or remark.
  struct Value {
    ParsedCell cell;
    std::string text{};
  };

  /// Appends the new columns to the header of `head`. A column of the file with the same name gets another.
  RowDerivation(TableHead& head, const PanelRequest& request);

  [[nodiscard]] bool empty() const { return formulas_.empty(); }
  /// Whether an expression makes the column, and whether one reads it from the file.
  [[nodiscard]] bool makes(Index column) const { return column >= first_column_; }
  [[nodiscard]] bool reads(Index column) const { return std::ranges::count(input_columns_, column) > 0; }

  /// Computes the row's new cells, and gives `row` an empty text for each. Returns whether an input holds a number.
  bool compute(Row& row);
  /// The current row's cell in a new column.
  [[nodiscard]] const Value& value(Index column) const { return results_[column - first_column_]; }
  /// Passes what concerns a whole input, such as an unknown decimal mark, on to the variables that are made from it.
  void finish(Panel& panel, const TableShape& shape) const;

 private:
  // Where a step finds its variable: among the inputs, or among the earlier results.
  struct Operand {
    bool is_input = false;
    Index position = 0;
  };
  struct Formula {
    std::string key;  // for messages
    const Expression* expression;
    std::vector<Operand> operands{};  // one for each step
    std::set<Index> inputs{};         // all the inputs behind it
  };

  void plan(TableHead& head, const PanelRequest& request);
  void evaluate(const Formula& formula, Index line, Value& result);

  std::string line_word_;
  Index first_column_;
  std::vector<Formula> formulas_;
  Indices input_columns_;
  Names input_names_;
  std::optional<CellParser> parser_;
  std::vector<Value> inputs_;
  std::vector<Value> results_;
  Vector stack_;
  std::vector<std::string_view> added_;
};

}  // namespace synthctl
