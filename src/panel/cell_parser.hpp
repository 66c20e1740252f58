// Reads the cells of a table's value columns as numbers.
#pragma once

#include "panel/table_head.hpp"

namespace synthctl {

/// The number in a cell, and what is wrong or doubtful about it.
struct ParsedCell {
  double value;                                   ///< NaN if missing, infinite if unusable
  std::optional<Panel::CellFault::Kind> fault{};  ///< why the cell is unusable, or a remark on its value
};

/// Turns the texts of cells into numbers. It also records how each variable is written, to find faults that no single
/// cell shows, such as a percent sign in only some cells.
class CellParser {
 public:
  CellParser(const TableHead& head, const PanelRequest& request, Index variables)
      : decimals_(head.decimals),
        line_word_(head.line_word),
        missing_(request.options.missing),
        zero_(request.options.zero),
        notations_(variables) {}

  /// Parses one trimmed cell. `column` selects the decimal mark, and `line` is kept for messages.
  ParsedCell parse(std::string_view text, Index column, Index variable, Index line);
  /// Adds the notes, warnings and faults that concern whole variables. `has_combined` says whether some cells are sums
  /// or means of several values.
  void finish(Panel& panel, bool has_combined) const;

 private:
  // How one variable's cells are written. Each of the first four members is the first line with such a cell, or 0.
  struct Notation {
    Index with_percent = 0;
    Index without_percent = 0;
    Index missing_code = 0;  // a value such as -99
    Index other_negative = 0;
    Index flags = 0;          // the number of values with a flag, such as "41.6 p"
    std::string ambiguous{};  // the first cell such as 1,234 whose decimal mark is unknown, with its line
  };

  char decimal_for(std::string_view text, Index column, Index variable, Index line);
  ParsedCell parse_marker_or_flagged(std::string_view text, char decimal, Notation& notation) const;

  std::vector<std::optional<char>> decimals_;
  std::string line_word_;
  Names missing_;
  Names zero_;
  std::vector<Notation> notations_;
};

}  // namespace synthctl
