#include "panel/joined_headers.hpp"

#include <algorithm>

#include "panel/header_rows.hpp"
#include "panel/time_parser.hpp"

namespace synthctl {
namespace {

constexpr std::string_view kJoints = " \n_.-:,|/";

bool is_joint(char letter) { return kJoints.find(letter) != std::string_view::npos; }

std::string_view without_joints(std::string_view text) {
  while (!text.empty() && is_joint(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_joint(text.back())) text.remove_suffix(1);
  return text;
}

// Returns the period in the part of a header that is left beside the variable, where it may stand in brackets.
std::optional<std::string> period_in(std::string_view part) {
  part = without_joints(part);
  if (part.size() > 2 && (part.front() == '(' || part.front() == '[') && (part.back() == ')' || part.back() == ']'))
    part = part.substr(1, part.size() - 2);
  return part.size() >= 4 && looks_like_time(part) ? std::optional(std::string(part)) : std::nullopt;
}

// Writes _ and . as spaces, which keeps every position in the text.
std::string with_spaces(std::string text) {
  std::ranges::replace_if(
      text, [](char letter) { return letter == '_' || letter == '.'; }, ' ');
  return text;
}

// Whether a header can be cut before this position: at a sign, or where a letter meets a number of four digits.
bool can_cut(std::string_view header, Index at) {
  if (is_joint(header[at]) || header[at] == '(' || header[at] == '[') return true;
  const auto is_year = [&](Index first) {
    return first + 4 <= header.size() && std::ranges::all_of(header.substr(first, 4), is_digit);
  };
  return (is_letter(header[at - 1]) && is_year(at)) || (is_letter(header[at]) && at == 4 && is_year(0));
}

// Splits a header into a variable and the longest period at its start or its end. A bare number beside a year is left
// to the variable, as in "age_5_2019", and so is a remark that follows the year, as in "2019 (male) deaths".
std::optional<std::pair<std::string, std::string>> variable_and_period(std::string_view header) {
  if (header.size() > 300 || std::ranges::count_if(header, is_digit) < 4 || parse_time(header).is_time())
    return std::nullopt;
  std::optional<std::pair<std::string, std::string>> best;
  for (Index at = 1; at < header.size(); ++at) {
    if (!can_cut(header, at)) continue;
    for (const bool is_period_first : {false, true}) {
      const auto period = period_in(is_period_first ? header.substr(0, at) : header.substr(at));
      const std::string_view variable = without_joints(is_period_first ? header.substr(at) : header.substr(0, at));
      if (!period || variable.empty() || (best && best->second.size() >= period->size())) continue;
      const bool has_bare_number = period->size() > 4 && period->size() <= 7 &&
                                   period->find_first_not_of("0123456789_ ") == std::string::npos &&
                                   !std::ranges::all_of(*period, is_digit);
      const bool has_remark = std::ranges::count_if(parse_time(*period).mark, is_letter) > 1;
      if (!has_bare_number && !has_remark) best.emplace(variable, *period);
    }
  }
  return best;
}

// Collects columns under their variables, whose spellings are matched as by `fold`.
class VariableCollector {
 public:
  void add(const std::string& variable, Index column, const std::string& key) {
    const auto [entry, is_new] = positions_.emplace(fold(variable), found_.size());
    if (is_new) found_.push_back({.variable = variable});
    found_[entry->second].columns.emplace_back(column, key);
  }
  std::vector<ColumnsOfVariable> with_several_columns() {
    std::erase_if(found_, [](const ColumnsOfVariable& each) { return each.columns.size() < 2; });
    return std::move(found_);
  }

 private:
  std::map<std::string, Index> positions_;
  std::vector<ColumnsOfVariable> found_;
};

}  // namespace

ColumnsOfVariable periods_joined_to(const Names& header, const std::string& variable) {
  const std::string stem = with_spaces(fold(variable));
  ColumnsOfVariable usual{.variable = variable};  // as Stata's and R's `reshape` write them: gdp1990 or gdp_1990
  ColumnsOfVariable other{.variable = variable};
  for (Index j = 0; j < header.size(); ++j) {
    if (std::ranges::none_of(header[j], is_digit)) continue;
    const std::string name = fold(header[j]);
    if (name.size() < stem.size() + 4) continue;
    const std::string spaced = with_spaces(name);
    std::optional<std::string> period;
    if (spaced.starts_with(stem)) {
      const std::string rest = name.substr(stem.size() + (spaced[stem.size()] == ' ' ? 1 : 0));
      if (is_digit(rest[0]) && parse_time(rest).is_time()) usual.columns.emplace_back(j, rest);
      if (!is_letter(name[stem.size()])) period = period_in(rest);
    }
    const Index before = name.size() - stem.size();
    if (!period && spaced.ends_with(stem) && !is_letter(name[before - 1])) period = period_in(name.substr(0, before));
    if (period) other.columns.emplace_back(j, *period);
  }
  return usual.columns.size() >= 2 || other.columns.empty() ? usual : other;
}

std::vector<ColumnsOfVariable> variables_joined_to_periods(const Names& header) {
  VariableCollector collector;
  for (Index j = 0; j < header.size(); ++j) {
    if (const auto parts = variable_and_period(header[j])) collector.add(parts->first, j, parts->second);
  }
  return collector.with_several_columns();
}

std::vector<ColumnsOfVariable> variables_joined_to_units(const TableHead& head, const Names& units) {
  std::vector<Names> others = head.tiers;
  const auto has_unit = [&](const Names& tier) {
    return std::ranges::any_of(units, [&](const std::string& unit) { return find_name(tier, unit).has_value(); });
  };
  const auto found = std::ranges::find_if(others, has_unit);
  if (found == others.end()) return {};
  const Names of_units = *found;
  others.erase(found);
  VariableCollector collector;
  for (Index j = 0; j < of_units.size(); ++j) {
    const std::string variable = joined_heading(others, j);
    if (!of_units[j].empty() && !variable.empty()) collector.add(variable, j, of_units[j]);
  }
  return collector.with_several_columns();
}

}  // namespace synthctl
