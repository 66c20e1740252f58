// The reader that all file formats share: it takes the rows of a table as text, and builds the panel.
#pragma once

#include "panel/cell_parser.hpp"
#include "panel/conditions.hpp"
#include "panel/other_columns.hpp"
#include "panel/panel_builder.hpp"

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
  [[nodiscard]] bool needs(Index column) const;
  std::optional<Index> variable_of_row(std::string_view name);
  std::optional<Index> period_of_row(const Row& row, bool has_number);
  void skip_row(const Row& row, Index variable, bool has_number);
  void skip_row_of_other_variable(const Row& row);
  bool keep_empty_unit(const Row& row, Index variable);
  void store(const Row& row, Index unit, Index period, Index variable);
  void store_cell(const Row& row, Index position, const Panel::CellKey& key);
  void report_row(const Row& row);
  void check_row_variables(Panel& panel) const;
  void warn_of_lost_units(Panel& panel);
  void note_unread_parts(Panel& panel) const;

  const PanelRequest& request_;
  Index width_;  // the number of columns in the file's header
  TableHead head_;
  KeyColumns keys_;
  RowFilter filter_;
  TableShape shape_;
  PanelBuilder builder_;
  CellParser parser_;
  OtherColumns others_;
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
  FaultList faults_;
  Names lone_names_;     // names alone on a row, which become units if more data follow
  Names short_lines_;    // lines with fewer fields than the header
  Names skipped_lines_;  // lines of notes or totals
  Index rows_stored_ = 0;
  Index rows_of_other_variables_ = 0;
  Index annual_means_ = 0;
};

}  // namespace synthctl
