#pragma once

#include <span>

#include "panel/panel_builder.hpp"
#include "panel/table_shape.hpp"

namespace synthctl {

using Fields = std::span<const std::string_view>;

/// Turns the rows of a table, long or wide and from any kind of file, into a panel.
class TableReader {
 public:
  /// `decimals` has each column's decimal mark, where it is known.
  TableReader(const TableHead& head, const PanelRequest& request, std::vector<std::optional<char>> decimals,
              std::string line_word);

  [[nodiscard]] const TableShape& shape() const { return shape_; }
  /// The fields are trimmed.
  void add_row(Fields fields, Index line);
  Panel finish(const std::map<std::string, std::string>& unit_labels = {});

 private:
  struct Cell {
    double value;  // NaN if missing, infinite if unusable
    bool is_text;
  };
  struct PercentUse {
    Index first_with = 0;  // lines
    Index first_without = 0;
  };

  Cell parse_cell(std::string_view text, Index column, Index variable, Index line);
  std::optional<Index> variable_of_row(std::string_view name);
  bool keep_empty_unit(Fields fields, Index line, Index variable);
  void store(Fields fields, Index line, Index unit, Index period, Index variable);
  void report_row(Fields fields, Index line, bool has_unit);
  void finish_variables(Panel& panel) const;

  const PanelRequest& request_;
  TableShape shape_;
  Index width_;
  std::vector<std::optional<char>> decimals_;
  PanelBuilder builder_;
  Indices column_keys_;  // the period or unit of each value column of a wide table
  std::vector<Cell> cells_;
  std::vector<PercentUse> percent_use_;
  Dictionary row_variables_;
  std::vector<std::optional<Index>> row_variable_numbers_;
  FaultList faults_;
  Names lone_names_;
  Names short_lines_;
  Names skipped_lines_;
};

}  // namespace synthctl
