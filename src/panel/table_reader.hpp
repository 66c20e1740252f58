#pragma once

#include "panel/cell_parser.hpp"
#include "panel/conditions.hpp"
#include "panel/other_columns.hpp"
#include "panel/panel_builder.hpp"

namespace synthctl {

/// Turns the rows of a table, long or wide and from any kind of file, into a panel.
class TableReader {
 public:
  TableReader(TableHead head, const PanelRequest& request);

  [[nodiscard]] const TableShape& shape() const { return shape_; }
  /// The fields are trimmed.
  void add_row(Fields fields, Index line);
  Panel finish();

 private:
  PanelBuilder start_panel();
  [[nodiscard]] bool needs(Index column) const;
  std::optional<Index> variable_of_row(std::string_view name);
  std::optional<Index> period_of_row(const Row& row, bool has_number);
  void pass_over(const Row& row, Index variable, bool has_number);
  void pass_over_variable(const Row& row);
  bool keep_empty_unit(const Row& row, Index variable);
  void store(const Row& row, Index unit, Index period, Index variable);
  void store_cell(const Row& row, Index position, const Panel::CellKey& key);
  void report_row(const Row& row);
  void check_row_variables(Panel& panel) const;
  void warn_of_lost_units(Panel& panel);
  void note_what_was_left(Panel& panel) const;

  const PanelRequest& request_;
  Index width_;  // of the file's header
  TableHead head_;
  KeyColumns keys_;
  RowFilter filter_;
  TableShape shape_;
  PanelBuilder builder_;
  CellParser parser_;
  OtherColumns others_;
  Indices column_keys_;  // the period or unit of each value column of a wide table
  Indices periods_;      // those of a wide table, once each
  std::vector<ParsedCell> cells_;
  Indices cell_of_variable_;
  std::vector<bool> may_hold_text_;  // by variable
  std::optional<Index> measured_;    // the variable in a long table that columns of scales refer to
  Dictionary row_variables_;
  std::vector<std::optional<Index>> row_variable_numbers_;
  Dictionary units_of_other_variables_;
  std::vector<std::pair<Index, std::string>> first_other_variables_;  // of each of those units, with its line
  FaultList faults_;
  Names lone_names_;
  Names short_lines_;
  Names skipped_lines_;
  Index rows_stored_ = 0;
  Index rows_of_other_variables_ = 0;
  Index annual_means_ = 0;
};

}  // namespace synthctl
