#include "panel/table_head.hpp"

#include <algorithm>

#include "panel/number.hpp"

namespace synthctl {
namespace {

bool is_text_cell(const std::string& cell) { return !is_number_cell(cell) && !is_missing_marker(cell); }

}  // namespace

std::optional<Index> TableHead::find(const std::string& name) const {
  if (name.empty()) return std::nullopt;
  for (Index j = 0; j < header.size(); ++j) {
    if (header[j].empty() && fold(name) == column_name(j)) return j;
  }
  const auto found = find_name(header, name);
  const auto same = [&](const std::string& other) {
    return found ? other == header[*found] : fold(other) == fold(name);
  };
  if (std::ranges::count_if(header, same) > 1) {
    fail("{}: more than one column is named {}. Rename or remove all but one.", source, in_quotes(name));
  }
  return found;
}

Index TableHead::require(const std::string& name, const char* key) const {
  const auto found = find(name);
  if (!found) fail("{}: there is no column {} (\"{}\").{}", source, in_quotes(name), key, suggestion(name, header));
  return *found;
}

std::optional<Index> TableHead::first_named(std::initializer_list<const char*> names) const {
  for (const char* name : names) {
    if (const auto found = find_name(header, name)) return found;
  }
  return std::nullopt;
}

bool TableHead::has_heading(const std::string& name) const {
  return find_name(header, name) ||
         std::ranges::any_of(tiers, [&](const Names& tier) { return find_name(tier, name).has_value(); });
}

bool TableHead::holds_text(Index column) const { return 2 * count_cells(column, is_text_cell) > rows.size(); }

bool TableHead::has_number(Index column) const {
  return std::ranges::any_of(rows,
                             [&](const Names& row) { return column < row.size() && is_number_cell(row[column]); });
}

ColumnStyle TableHead::style(Index column) const {
  const auto has_text = [&](const Names& row) { return column < row.size() && is_text_cell(row[column]); };
  return {.labels = labels.contains(column) ? labels.at(column) : ValueLabels{},
          .decimal = decimals[column].value_or('.'),
          .holds_numbers = std::ranges::none_of(rows, has_text) && has_number(column)};
}

Index count_filled(Fields fields) {
  return fields.size() - static_cast<Index>(std::ranges::count_if(fields, &std::string_view::empty));
}

bool is_number_cell(std::string_view cell) { return !cell.empty() && decimal_clue(cell) != DecimalClue::not_a_number; }

bool Row::is_too_long() const {
  return fields.size() > width && !std::ranges::all_of(fields.subspan(width), &std::string_view::empty);
}

}  // namespace synthctl
