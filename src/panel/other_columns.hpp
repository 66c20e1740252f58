// Checks the columns that a study does not use, for signs that its rows are being misread.
#pragma once

#include "panel/key_columns.hpp"
#include "panel/table_shape.hpp"

namespace synthctl {

/// Looks in the unused columns for four things: what tells duplicate rows apart, rows of totals among rows that are
/// added up, several series for one place, and units of measure that change between rows.
class OtherColumns {
 public:
  OtherColumns(const TableHead& head, const TableShape& shape, const KeyColumns& keys, const PanelRequest& request);

  /// Takes note of a row of data. `variable` is the variable that the row's unit of measure applies to, if there is one
  /// and the row has a number.
  void observe(const Row& row, std::optional<Index> variable);
  /// Records in the panel which unused columns differ between `row` and the earlier row of the same unit and period, so
  /// that the error about the duplicate can name them.
  void explain_duplicate(const Row& row, Index earlier_line, Panel& panel);
  /// Adds the warnings and faults that were found. Throws if a compound key holds several series for each place.
  void finish(Panel& panel, bool has_combined) const;

 private:
  // A column that gives each row's unit of measure, or a multiplier such as the OECD's UNIT_MULT.
  struct Scale {
    Index column;
    bool is_multiplier;
    std::vector<Names> by_variable;  // for each variable, the two texts of the column that sort first
  };
  // Tracks whether a column holds both a word for a total and other values.
  struct TotalWatch {
    std::string total{};
    bool has_others = false;
  };

  void watch_totals(const Row& row);
  void check_compound_key(const Panel& panel) const;

  Names header_;
  Indices columns_;                                  // the unused columns
  std::string remembered_;                           // the unused fields of the first rows, each ended by a zero byte
  std::vector<std::pair<Index, Index>> row_starts_;  // each such row's line, and its offset in `remembered_`
  std::vector<TotalWatch> total_watches_;            // one for each unused column; empty unless rows are combined
  std::vector<Scale> scales_;
  // If a compound key is the unit: the column of each of its parts, and the two texts there that sort first.
  std::vector<std::pair<Index, Names>> key_parts_;
  Names known_units_;
};

}  // namespace synthctl
