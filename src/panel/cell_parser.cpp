#include "panel/cell_parser.hpp"

#include <algorithm>

#include "panel/number.hpp"

namespace synthctl {
namespace {

using FaultKind = Panel::CellFault::Kind;

void keep_first(Index& first, Index line) {
  if (first == 0) first = line;
}

// Whether one of Eurostat's flags puts a value in doubt: b (break in the series), d (definition differs), f (forecast)
// or u (low reliability). Others, such as p (provisional), do not.
bool is_serious_flag(std::string_view flag) { return flag.find_first_of("bdfu") != std::string_view::npos; }

}  // namespace

// Returns the column's decimal mark. If that is unknown, the cell's own text decides, and a cell that could be read
// either way is recorded for `finish` to report.
char CellParser::decimal_for(std::string_view text, Index column, Index variable, Index line) {
  if (decimals_[column]) return *decimals_[column];
  const DecimalClue clue = decimal_clue(text);
  std::string& ambiguous = notations_[variable].ambiguous;
  if (clue == DecimalClue::ambiguous && ambiguous.empty())
    ambiguous = fmt::format("{} ({} {})", in_quotes(text), line_word_, line);
  return clue == DecimalClue::comma ? ',' : '.';
}

// Parses a cell that is not simply a number: a marker of a missing value, a number with a flag, or other text.
ParsedCell CellParser::parse_marker_or_flagged(std::string_view text, char decimal, Notation& notation) const {
  if (std::ranges::find(zero_, text) != zero_.end()) return {.value = 0};
  if (is_withheld_marker(text)) return {.value = kMissing, .fault = FaultKind::withheld};
  if (is_missing_marker(text)) return {.value = kMissing};
  const auto [bare, flag] = split_flag(text);
  const auto number = flag.empty() ? std::nullopt : parse_number(bare, decimal);
  if (!number) return {.value = kInfinity, .fault = FaultKind::text};
  ++notation.flags;
  if (is_serious_flag(flag)) return {.value = *number, .fault = FaultKind::flagged};
  return {.value = *number};
}

ParsedCell CellParser::parse(std::string_view text, Index column, Index variable, Index line) {
  if (text.empty() || std::ranges::find(missing_, text) != missing_.end()) return {.value = kMissing};
  Notation& notation = notations_[variable];
  const char decimal = decimal_for(text, column, variable, line);
  const auto number = parse_number(text, decimal);
  const ParsedCell cell = number ? ParsedCell{.value = *number} : parse_marker_or_flagged(text, decimal, notation);
  if (!std::isfinite(cell.value)) return number ? ParsedCell{.value = kInfinity, .fault = FaultKind::infinite} : cell;
  for (const std::string& code : missing_) {
    if (parse_plain(code) == cell.value) return {.value = kMissing};  // The code -99 also matches -99.0.
  }
  const bool in_percent = (number ? text : split_flag(text).value).back() == '%';
  if (cell.value != 0) keep_first(in_percent ? notation.with_percent : notation.without_percent, line);
  if (cell.value >= 0) return cell;
  // A short number in brackets, such as (2), may be a footnote rather than -2.
  if (text.front() == '(' && text.size() <= 4) return {.value = cell.value, .fault = FaultKind::bracketed};
  keep_first(looks_like_missing_code(cell.value) ? notation.missing_code : notation.other_negative, line);
  return cell;
}

void CellParser::finish(Panel& panel, bool has_combined) const {
  for (Index variable = 0; variable < notations_.size(); ++variable) {
    const Notation& notation = notations_[variable];
    const std::string name = in_quotes(panel.variables[variable]);
    if (!notation.ambiguous.empty()) {
      panel.variable_faults.emplace(variable,
                                    fmt::format("{} could have a decimal mark or a thousands separator, and no other "
                                                "number settles it. Set read.decimal to \".\" or \",\".",
                                                notation.ambiguous));
    }
    if (notation.with_percent != 0 && notation.without_percent != 0) {
      panel.variable_faults.emplace(
          variable, fmt::format("{0} {1} has a percent sign and {0} {2} has none. Write them in one way.", line_word_,
                                notation.with_percent, notation.without_percent));
    } else if (notation.with_percent != 0) {
      panel.in_percent.insert(variable);
      panel.notes.push_back(name + ": in percent, so 12.5% is 12.5");
    }
    if (notation.flags > 0)
      panel.notes.push_back(fmt::format("{}: {} read without a flag after it", name, counted(notation.flags, "value")));
    // A code such as -99 disappears into a sum or a mean, where no later check could find it. It is suspect only if the
    // variable has no other negative values.
    if (has_combined && notation.missing_code != 0 && notation.other_negative == 0) {
      warn_of_missing_code(panel.warnings, fmt::format("{} has a value such as -99 ({} {})", name, panel.line_word,
                                                       notation.missing_code));
    }
  }
}

}  // namespace synthctl
