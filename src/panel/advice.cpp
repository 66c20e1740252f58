#include "panel/advice.hpp"

#include <algorithm>

#include "panel/group_names.hpp"
#include "panel/number.hpp"
#include "panel/time_parser.hpp"

namespace synthctl {
namespace {

constexpr Index kMostSignsListed = 12;

// Whether a source may mean zero by this text: a dash, or a bound such as "<1".
bool may_mean_zero(const std::string& text) { return is_among(text, "|-|–|—|−|nil|Nil|") || text.starts_with('<'); }

std::string list_after(Names given, const std::set<std::string>& more) {
  given.insert(given.end(), more.begin(), more.end());
  return json_list(given);
}

}  // namespace

std::string json_string(std::string_view text) {
  std::string result = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') result += '\\';
    result += static_cast<unsigned char>(letter) < ' ' ? fmt::format("\\u{:04x}", static_cast<int>(letter))
                                                       : std::string(1, letter);
  }
  return result + '"';
}

std::string json_list(const Names& texts) {
  Names items;
  for (const std::string& text : texts) items.push_back(json_string(text));
  return "[" + join(items, ", ") + "]";
}

std::optional<std::string> total_value(const Panel::Split& split) {
  const auto is_total = [](const std::string& value) { return value == "T" || value == "_T" || names_a_total(value); };
  if (std::ranges::count_if(split.values, is_total) != 1) return std::nullopt;
  return *std::ranges::find_if(split.values, is_total);
}

std::string duplicate_advice(const Panel& panel) {
  if (panel.second_table_line != 0 && panel.splits.empty()) {
    return fmt::format(
        "The rows start again at {} {}, as if a second table began. To read only the first, set \"read\": "
        "{{\"last_line\": {}}}. Otherwise remove the duplicates, or merge them with \"combine_rows\".",
        panel.line_word, panel.second_table_line, panel.second_table_line - 1);
  }
  if (panel.splits.empty()) {
    return panel.layout == Layout::long_table
               ? "Check that \"unit\" and \"time\" name the right columns. Remove the duplicates, choose rows with "
                 "\"where\", or merge them with \"combine_rows\"."
               : "Remove the duplicates or, if the rows hold different variables, set read.variable_column.";
  }
  Names time = panel.time_columns;
  Names conditions;
  Names columns;
  for (const Panel::Split& split : panel.splits) {
    if (!time.empty() && part_named(split.column)) {
      time.push_back(split.column);
      continue;
    }
    columns.push_back(in_quotes(split.column));
    conditions.push_back(json_string(split.column) + ": " +
                         json_string(total_value(split).value_or(split.values.front())));
  }
  Names sentences;
  if (time.size() > panel.time_columns.size()) {
    sentences.push_back(
        fmt::format("To take {} as part of the period, set \"time\": {}.", in_quotes(time.back()), json_list(time)));
  }
  if (!conditions.empty()) {
    sentences.push_back(
        fmt::format("Keep one kind of row, as with \"where\": {{{}}}; merge them with \"combine_rows\": \"sum\" or "
                    "\"mean\"; or list {} in \"unit\" too.",
                    join(conditions, ", "), listing(columns)));
  }
  return join(sentences, " ");
}

std::string advice_on_texts(const Panel& panel, const ReadOptions& options) {
  std::set<std::string> signs;
  std::set<std::string> zeros;
  std::set<std::string> others;
  for (const auto& [cell, fault] : panel.faults) {
    if (fault.kind != Panel::CellFault::Kind::text || panel.dummies.contains(cell[2])) continue;
    const bool is_bound = fault.text.starts_with('<') || fault.text.starts_with('>');
    if (!is_bound && std::ranges::any_of(fault.text, is_digit)) return "";
    signs.insert(fault.text);
    (may_mean_zero(fault.text) ? zeros : others).insert(fault.text);
    if (signs.size() > kMostSignsListed) return "";
  }
  if (signs.empty()) return "";
  const std::string drop = R"("incomplete_donors": "drop")";
  std::string advice = fmt::format(
      "Correct such cells. If they mean \"no value\", list them in read.missing and drop the donors that then lack "
      "values: \"read\": "
      "{{\"missing\": {}}}, {}.",
      list_after(options.missing, signs), drop);
  if (zeros.empty()) return advice;
  advice += fmt::format(" If the source means zero, or near enough, set \"read\": {{\"zero\": {}",
                        list_after(options.zero, zeros));
  if (others.empty()) return advice + "}.";
  return advice + fmt::format(", \"missing\": {}}}, {}.", list_after(options.missing, others), drop);
}

}  // namespace synthctl
