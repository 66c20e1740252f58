// Splits and joins the key columns of a table, which are those that say which unit and period a row belongs to.
#pragma once

#include "panel/table_head.hpp"

namespace synthctl {

/// Appends computed columns to a table, so that later steps find the unit and the period in one column each. It splits
/// a compound key such as Eurostat's `freq,unit,geo\TIME_PERIOD` into its parts, and joins a unit or a period that is
/// spread over several columns.
class KeyColumns {
 public:
  /// Appends the new columns to the header and to the sampled rows of `head`.
  KeyColumns(TableHead& head, const PanelRequest& request);

  /// The names of the file's columns that make the unit, and those that make the period, as requested or guessed.
  [[nodiscard]] const Names& unit_names() const { return unit_names_; }
  [[nodiscard]] const Names& time_names() const { return time_names_; }
  /// The position of the compound key, if the table has one.
  [[nodiscard]] std::optional<Index> compound_column() const { return compound_; }
  /// The positions of the appended columns that hold the compound key's parts.
  [[nodiscard]] const Indices& compound_parts() const { return compound_parts_; }

  /// Computes the appended fields of a row. They are valid until the next call.
  void extend(Row& row);

 private:
  void split_compound(TableHead& head);
  void guess_time_parts(const TableHead& head);
  void plan_time(TableHead& head);
  void extend_sample(TableHead& head);
  void join_unit(const Row& row);
  void join_time(const Row& row);

  Index width_;  // the number of columns in the file
  Names unit_names_;
  Names time_names_;
  std::optional<Index> compound_;
  Indices compound_parts_;
  Indices unit_parts_;
  std::vector<ValueLabels> unit_labels_;
  Indices time_parts_;          // the columns that are joined into the period, with the year first
  std::string_view separator_;  // put before a part that is a bare number: "Q" makes 2012Q2 of 2012 and 2
  // These hold the appended fields of the current row.
  std::string unit_;
  std::string time_;
  std::vector<std::string_view> added_;
};

/// The name of the column that is joined from `columns`, such as "year + quarter".
inline std::string joined_name(const Names& columns) { return join(columns, " + "); }

}  // namespace synthctl
