#include "panel/decimal_marks.hpp"

#include <algorithm>

#include "panel/number.hpp"

namespace synthctl {
namespace {

struct Clues {
  Index point = 0;
  Index comma = 0;
  Index whole = 0;  // numbers with no mark at all
  Index text = 0;
  bool open_comma = false;  // 1,234
  bool open_point = false;  // 1.234
};

Clues gather(const TableHead& head, Index column) {
  Clues clues;
  for (const Names& row : head.rows) {
    if (clues.point + clues.comma + clues.text > 40) break;
    if (column >= row.size() || is_missing_marker(row[column])) continue;
    switch (decimal_clue(row[column])) {
      case DecimalClue::point: ++clues.point; break;
      case DecimalClue::comma: ++clues.comma; break;
      case DecimalClue::none: ++clues.whole; break;
      case DecimalClue::not_a_number: ++clues.text; break;
      case DecimalClue::ambiguous:
        (row[column].find(',') == std::string::npos ? clues.open_point : clues.open_comma) = true;
    }
  }
  return clues;
}

std::optional<char> own_mark(const Clues& clues) {
  if (clues.point + clues.comma == 0 || clues.text > clues.point + clues.comma + clues.whole + 5) return std::nullopt;
  return clues.point >= clues.comma ? '.' : ',';
}

}  // namespace

std::vector<std::optional<char>> guess_decimal_marks(const TableHead& head, char delimiter) {
  std::vector<Clues> clues;
  std::vector<std::optional<char>> marks;
  for (Index j = 0; j < head.header.size(); ++j) marks.push_back(own_mark(clues.emplace_back(gather(head, j))));
  const bool any_point = std::ranges::count(marks, '.') > 0;
  const bool any_comma = std::ranges::count(marks, ',') > 0;
  for (Index j = 0; j < marks.size(); ++j) {
    if (marks[j]) continue;
    if (any_point != any_comma) {
      marks[j] = any_point ? '.' : ',';
    } else if (!clues[j].open_comma && !any_comma) {
      // Where commas separate the fields, or every number has its three decimals, the point is the decimal mark.
      if (delimiter == ',' || (delimiter != ';' && clues[j].open_point && clues[j].whole == 0)) marks[j] = '.';
    }
  }
  return marks;
}

}  // namespace synthctl
