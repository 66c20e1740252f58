// The reader that all file formats share: it takes the rows of a table as text, and builds the panel.
#pragma once

#include "panel/cell_parser.hpp"
#include "panel/conditions.hpp"
#include "panel/merged_labels.hpp"
#include "panel/other_columns.hpp"
#include "panel/panel_builder.hpp"
#include "panel/row_derivation.hpp"
#include "panel/unit_labels.hpp"

namespace synthctl {

/// Turns the rows of a table, long or wide and from any kind of file, into a panel.
class TableReader {
 public:
  /// Finds the table's layout from `head`, and throws if the unit or time column is missing. `request` must outlive the
  /// reader.
  TableReader(TableHead head, const PanelRequest& request);

  [[nodiscard]] const TableShape& shape() const { return shape_; }
  /// Takes the next row, whose fields must be trimmed. The rows that were sampled in the head must be added too.
  void add_row(Fields fields, Index line);
  /// Returns the panel, or throws an error that lists the faulty rows.
  Panel finish();

 private:
  PanelBuilder start_panel();
  void plan_wide_columns();
  bool parse_cells(Row& row, Index variable);
  bool is_of_other_kind(std::string_view period);
  [[nodiscard]] bool is_note(const Row& row) const;
  void check_bare_totals();
  [[nodiscard]] bool needs(Index column) const;
  std::optional<Index> variable_of_row(std::string_view name);
  std::optional<Index> period_of_row(const Row& row, bool has_number);
  void skip_row(const Row& row, Index variable, bool has_number);
  void skip_row_of_other_variable(const Row& row);
  bool keep_empty_unit(const Row& row, Index variable);
  void store(const Row& row, Index unit, Index period, Index variable);
  void store_cell(const Row& row, Index position, const Panel::CellKey& key);
  void note_duplicate(const Row& row, Index earlier_line);
  void report_row(const Row& row);
  void check_row_variables(Panel& panel) const;
  void warn_of_lost_units(Panel& panel);
  void note_unread_parts(Panel& panel) const;

  const PanelRequest& request_;
  TableHead head_;
  Index header_rows_left_;  // the rows of the header below its first that `add_row` is still to be given
  Index width_;             // the number of columns in the file's header
  MergedLabels merged_;
  KeyColumns keys_;
  RowFilter filter_;
  RowDerivation derivation_;
  TableShape shape_;
  PanelBuilder builder_;
  CellParser parser_;
  OtherColumns others_;
  UnitLabelReader unit_labels_;
  Indices column_keys_;              // the period or unit of each value column of a wide table
  Indices periods_;                  // the periods in a wide table's header, each once
  std::vector<ParsedCell> cells_;    // the current row's cell in each value column
  Indices cell_of_variable_;         // each variable's position in `cells_`
  std::vector<bool> may_hold_text_;  // by variable: whether its texts can become dummies
  std::optional<Index> measured_;    // the variable "value" or "obs_value", to which a unit of measure applies
  // The names in the column that says which variable a row holds, and each name's variable if it is in use.
  Dictionary row_variables_;
  std::vector<std::optional<Index>> row_variable_numbers_;
  // The units that have a row of an unused variable, and the line and variable of each one's first such row.
  Dictionary units_of_other_variables_;
  std::vector<std::pair<Index, std::string>> first_other_variables_;
  // The value columns, by position, that repeat an earlier one's period or unit, each with the fault that says so.
  std::map<Index, std::string> repeated_columns_;
  // Under read.periods: the texts of periods so far, and whether each is of another kind.
  Dictionary period_texts_;
  std::vector<bool> are_of_other_kind_;
  // The line and the first value of each row that has neither unit nor period, and the sum of the other rows' values.
  std::vector<std::pair<Index, double>> bare_rows_;
  double sum_of_first_values_ = 0;
  std::vector<std::pair<Index, Index>> duplicates_;  // the lines of the first two duplicates, and of what they repeat
  FaultList faults_;
  Names lone_names_;     // names alone on a row, which become units if more data follow
  Names short_lines_;    // lines with fewer fields than the header
  Names skipped_lines_;  // lines of notes or totals
  Index rows_stored_ = 0;
  Index first_data_line_ = 0;
  Index rows_of_other_periods_ = 0;
  Index rows_of_other_variables_ = 0;
  Index annual_means_ = 0;
};

}  // namespace synthctl
