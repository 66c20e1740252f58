#include "formats/value_labels.hpp"

#include <algorithm>

#include "panel/number.hpp"
#include "panel/time_parser.hpp"

namespace synthctl {

// Stata's `encode` numbers texts 1, 2, ... in alphabetical order, which need not be the order of time.
void check_time_labels(const TableHead& head, const TableShape& shape, bool is_stata) {
  if (!shape.time_column) return;
  const ValueLabels labels = head.style(*shape.time_column).labels;
  const bool is_text = !head.decimals[*shape.time_column];  // only a column of numbers has its decimal mark already
  for (const auto& [code, label] : labels) {
    // A text such as "2012Q2" is a period itself, whatever its label says.
    if (is_text && code.size() >= 4 && parse_time(code).is_time()) continue;
    if (!parse_time(label).is_time() || parse_plain(label) == parse_plain(code)) continue;
    fail("{}: {} holds codes, such as {} for {}. Turn it into dates, or into text{}.", head.source,
         in_quotes(head.header[*shape.time_column]), code, in_quotes(label), is_stata ? " with `decode`" : "");
  }
}

// A column is at fault if most of its labels are numbers other than their codes, such as the code 1 for "10.5". That
// happens when Stata's `encode` is used on numbers that were stored as text.
void check_number_labels(const TableHead& head, const TableShape& shape, bool is_stata, Panel& panel) {
  const auto is_other_number = [](const auto& entry) {
    return decimal_clue(entry.second) != DecimalClue::not_a_number &&
           parse_number(entry.second, '.') != parse_plain(entry.first);
  };
  for (const auto& value : shape.values) {
    if (!head.labels.contains(value.column)) continue;
    const ValueLabels& labels = head.labels.at(value.column);
    if (2 * static_cast<Index>(std::ranges::count_if(labels, is_other_number)) <= labels.size()) continue;
    const auto& [code, label] = *std::ranges::find_if(labels, is_other_number);
    panel.variable_faults.emplace(value.variable.value_or(0),
                                  fmt::format("it holds codes, such as {} for {}. Turn it into numbers{}.", code,
                                              in_quotes(label), is_stata ? " with `decode` and `destring`" : ""));
  }
}

}  // namespace synthctl
