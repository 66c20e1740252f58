#pragma once

#include "panel/key_columns.hpp"
#include "panel/table_shape.hpp"

namespace synthctl {

/// Watches the columns that are not read for signs that the rows are not what they seem: what tells duplicates apart,
/// totals among rows that are added up, several series among the units, and changing units of measure.
class OtherColumns {
 public:
  OtherColumns(const TableHead& head, const TableShape& shape, const KeyColumns& keys, const PanelRequest& request);

  /// `variable` is the row's, if it has a number for one in the column of values.
  void see(const Row& row, std::optional<Index> variable);
  void explain_duplicate(const Row& row, Index earlier_line, Panel& panel);
  void finish(Panel& panel, bool has_combined) const;

 private:
  struct Scale {
    Index column;
    bool is_multiplier;
    std::vector<Names> by_variable;  // the two least texts
  };
  struct TotalWatch {
    std::string total{};
    bool has_others = false;
  };

  void watch_totals(const Row& row);
  void check_compound_key(const Panel& panel) const;

  Names header_;
  Indices columns_;
  std::string remembered_;                           // those columns of the first rows, each ended by a zero byte
  std::vector<std::pair<Index, Index>> row_starts_;  // by line
  std::vector<TotalWatch> total_watches_;            // beside the columns, if rows are combined
  std::vector<Scale> scales_;
  std::vector<std::pair<Index, Names>> key_parts_;  // if a compound key is the unit
  Names known_units_;
};

}  // namespace synthctl
