#include "panel/decimal_marks.hpp"

#include <algorithm>

#include "panel/number.hpp"

namespace synthctl {
namespace {

// What the sampled cells of one column say about its decimal mark.
struct MarkEvidence {
  Index point = 0;  // numbers that can only have a decimal point, such as 1.5
  Index comma = 0;  // numbers that can only have a decimal comma, such as 1,5
  Index whole = 0;  // numbers that read the same either way, such as 15
  Index text = 0;
  bool ambiguous_comma = false;  // some number such as 1,234 could be read either way
  bool ambiguous_point = false;  // some number such as 1.234 could be read either way
};

MarkEvidence gather_evidence(const TableHead& head, Index column) {
  MarkEvidence clues;
  for (const Names& row : head.rows) {
    if (clues.point + clues.comma + clues.text > 40) break;
    if (column >= row.size() || is_missing_marker(row[column])) continue;
    switch (decimal_clue(row[column])) {
      case DecimalClue::point: ++clues.point; break;
      case DecimalClue::comma: ++clues.comma; break;
      case DecimalClue::none: ++clues.whole; break;
      case DecimalClue::not_a_number: ++clues.text; break;
      case DecimalClue::ambiguous:
        (row[column].find(',') == std::string::npos ? clues.ambiguous_point : clues.ambiguous_comma) = true;
    }
  }
  return clues;
}

// Returns the mark that most of a column's numbers need. A column that is mostly text gives none, because its few
// numbers may be codes.
std::optional<char> own_mark(const MarkEvidence& clues) {
  if (clues.point + clues.comma == 0 || clues.text > clues.point + clues.comma + clues.whole + 5) return std::nullopt;
  return clues.point >= clues.comma ? '.' : ',';
}

}  // namespace

std::vector<std::optional<char>> guess_decimal_marks(const TableHead& head, char delimiter) {
  std::vector<MarkEvidence> clues;
  std::vector<std::optional<char>> marks;
  for (Index j = 0; j < head.header.size(); ++j)
    marks.push_back(own_mark(clues.emplace_back(gather_evidence(head, j))));
  const bool any_point = std::ranges::count(marks, '.') > 0;
  const bool any_comma = std::ranges::count(marks, ',') > 0;
  for (Index j = 0; j < marks.size(); ++j) {
    if (marks[j]) continue;
    if (any_point != any_comma) {
      marks[j] = any_point ? '.' : ',';
    } else if (!clues[j].ambiguous_comma && !any_comma) {
      // No other column settles the mark. It is the point if commas separate the fields. It is also the point if every
      // number looks like 1.234, since thousands would hardly lack a value below 1000, unless semicolons separate the
      // fields, which suggests decimal commas.
      if (delimiter == ',' || (delimiter != ';' && clues[j].ambiguous_point && clues[j].whole == 0)) marks[j] = '.';
    }
  }
  return marks;
}

}  // namespace synthctl
