#include "panel/cell_parser.hpp"

#include <algorithm>

#include "panel/number.hpp"

namespace synthctl {
namespace {

using FaultKind = Panel::CellFault::Kind;

void keep_first(Index& first, Index line) {
  if (first == 0) first = line;
}

// A break in the series, another definition, a forecast or low reliability; not just a provisional figure.
bool is_serious_flag(std::string_view flag) { return flag.find_first_of("bdfu") != std::string_view::npos; }

}  // namespace

char CellParser::decimal_for(std::string_view text, Index column, Index variable, Index line) {
  if (decimals_[column]) return *decimals_[column];
  const DecimalClue clue = decimal_clue(text);
  std::string& ambiguous = habits_[variable].ambiguous;
  if (clue == DecimalClue::ambiguous && ambiguous.empty())
    ambiguous = fmt::format("{} (line {})", in_quotes(text), line);
  return clue == DecimalClue::comma ? ',' : '.';
}

ParsedCell CellParser::parse_other(std::string_view text, char decimal, Habits& habits) {
  if (is_withheld_marker(text)) return {kMissing, FaultKind::withheld};
  if (is_missing_marker(text)) return {kMissing};
  const auto [bare, flag] = split_flag(text);
  const auto number = flag.empty() ? std::nullopt : parse_number(bare, decimal);
  if (!number) return {kInfinity, FaultKind::text};
  ++habits.flags;
  return is_serious_flag(flag) ? ParsedCell{*number, FaultKind::flagged} : ParsedCell{*number};
}

ParsedCell CellParser::parse(std::string_view text, Index column, Index variable, Index line) {
  if (text.empty() || std::ranges::find(missing_, text) != missing_.end()) return {kMissing};
  Habits& habits = habits_[variable];
  const char decimal = decimal_for(text, column, variable, line);
  const auto number = parse_number(text, decimal);
  const ParsedCell cell = number ? ParsedCell{*number} : parse_other(text, decimal, habits);
  if (!std::isfinite(cell.value)) return number ? ParsedCell{kInfinity, FaultKind::infinite} : cell;
  for (const std::string& code : missing_) {
    if (parse_plain(code) == cell.value) return {kMissing};  // -99 is also -99.0
  }
  const bool in_percent = (number ? text : split_flag(text).value).back() == '%';
  if (cell.value != 0) keep_first(in_percent ? habits.with_percent : habits.without_percent, line);
  if (cell.value >= 0) return cell;
  if (text.front() == '(' && text.size() <= 4) return {cell.value, FaultKind::bracketed};
  keep_first(looks_like_missing_code(cell.value) ? habits.missing_code : habits.other_negative, line);
  return cell;
}

void CellParser::finish(Panel& panel, bool has_combined) const {
  for (Index variable = 0; variable < habits_.size(); ++variable) {
    const Habits& habits = habits_[variable];
    const std::string name = in_quotes(panel.variables[variable]);
    if (!habits.ambiguous.empty()) {
      panel.variable_faults.emplace(variable, habits.ambiguous +
                                                  " could have a decimal mark or a thousands separator, and no other "
                                                  "number settles it. Set read.decimal to \".\" or \",\".");
    }
    if (habits.with_percent != 0 && habits.without_percent != 0) {
      panel.variable_faults.emplace(
          variable, fmt::format("line {} has a percent sign and line {} has none. Write them in one way.",
                                habits.with_percent, habits.without_percent));
    } else if (habits.with_percent != 0) {
      panel.in_percent.insert(variable);
      panel.notes.push_back(name + ": in percent, so 12.5% is 12.5");
    }
    if (habits.flags > 0)
      panel.notes.push_back(fmt::format("{}: {} read without a flag after it", name, counted(habits.flags, "value")));
    // In a sum or a mean it could no longer be seen.
    if (has_combined && habits.missing_code != 0 && habits.other_negative == 0) {
      warn_of_missing_code(panel.warnings, fmt::format("{} has a value such as -99 ({} {})", name, panel.line_word,
                                                       habits.missing_code));
    }
  }
}

}  // namespace synthctl
