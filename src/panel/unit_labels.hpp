// Collects what a table's other columns say about each unit: its codes, its full name, or the region that it lies in.
// They can show that one unit contains another.
#pragma once

#include "panel/table_shape.hpp"

namespace synthctl {

/// Keeps one text for each unit from each column that may hold such labels.
class UnitLabelReader {
 public:
  /// Chooses the columns of text or codes among the first `width` of the table.
  UnitLabelReader(const TableHead& head, const TableShape& shape, Index width);

  /// Takes note of a row of `unit`. To save time, only the unit's first rows and every eighth after them are looked at.
  void observe(const Row& row, Index unit) {
    if (columns_.empty()) return;
    if (unit >= rows_seen_.size()) rows_seen_.resize(unit + 1);
    const Index seen = rows_seen_[unit]++;
    if (seen < 3 || seen % 8 == 0) compare(row, unit, seen == 0);
  }
  /// Returns the columns that are constant within most units and differ between units.
  std::vector<Panel::UnitLabel> finish();

 private:
  struct Watched {
    Index column;
    Panel::UnitLabel label;
    Index varying_units = 0;
  };

  void compare(const Row& row, Index unit, bool is_first);

  std::vector<Watched> columns_;
  Indices rows_seen_;  // by unit
};

}  // namespace synthctl
