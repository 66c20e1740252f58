#pragma once

#include "panel/table_head.hpp"

namespace synthctl {

struct ParsedCell {
  double value;                                   ///< NaN if missing, infinite if unusable
  std::optional<Panel::CellFault::Kind> fault{};  ///< or a remark
};

/// Turns texts into numbers, and watches how each variable is written.
class CellParser {
 public:
  CellParser(const TableHead& head, const PanelRequest& request, Index variables)
      : decimals_(head.decimals), missing_(request.options.missing), habits_(variables) {}

  ParsedCell parse(std::string_view text, Index column, Index variable, Index line);
  /// Adds its notes, and the faults of whole variables.
  void finish(Panel& panel, bool has_combined) const;

 private:
  // Each Index is the first line of its kind, or 0.
  struct Habits {
    Index with_percent = 0;
    Index without_percent = 0;
    Index missing_code = 0;
    Index other_negative = 0;
    Index flags = 0;  // a count
    std::string ambiguous{};
  };

  char decimal_for(std::string_view text, Index column, Index variable, Index line);
  static ParsedCell parse_other(std::string_view text, char decimal, Habits& habits);

  std::vector<std::optional<char>> decimals_;
  Names missing_;
  std::vector<Habits> habits_;
};

}  // namespace synthctl
