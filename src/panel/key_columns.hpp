#pragma once

#include "panel/table_head.hpp"

namespace synthctl {

/// Adds columns to a table: the parts of a compound key such as Eurostat's `freq,unit,geo\TIME_PERIOD`, and a unit or
/// a period that is joined from several columns.
class KeyColumns {
 public:
  /// Extends the header and the first rows.
  KeyColumns(TableHead& head, const PanelRequest& request);

  /// The file's columns that make each key; as requested, or guessed.
  [[nodiscard]] const Names& unit_names() const { return unit_names_; }
  [[nodiscard]] const Names& time_names() const { return time_names_; }
  [[nodiscard]] std::optional<Index> compound_column() const { return compound_; }
  /// The columns of its parts.
  [[nodiscard]] const Indices& compound_parts() const { return compound_parts_; }

  /// The added fields are valid until the next call.
  void extend(Row& row);

 private:
  void split_compound(TableHead& head);
  void guess_time_parts(const TableHead& head);
  void plan_time(TableHead& head);
  void extend_sample(TableHead& head);
  void join_unit(const Row& row);
  void join_time(const Row& row);

  Index width_;
  Names unit_names_;
  Names time_names_;
  std::optional<Index> compound_;
  Indices compound_parts_;
  Indices unit_parts_;
  std::vector<ValueLabels> unit_labels_;
  Indices time_parts_;          // the year first
  std::string_view separator_;  // before a part that is a bare number
  std::string unit_;
  std::string time_;
  std::vector<std::string_view> added_;
};

/// The one column that stands for these: it has this name once they are joined.
inline std::string joined_name(const Names& columns) { return join(columns, " + "); }

}  // namespace synthctl
