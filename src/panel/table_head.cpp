#include "panel/table_head.hpp"

#include <algorithm>

#include "panel/number.hpp"

namespace synthctl {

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

bool TableHead::holds_text(Index column) const {
  const auto is_text = [](const std::string& cell) {
    return decimal_clue(cell) == DecimalClue::not_a_number && !is_missing_marker(cell);
  };
  return 2 * count_cells(column, is_text) > rows.size();
}

bool Row::is_too_long() const {
  return fields.size() > width && !std::ranges::all_of(fields.subspan(width), &std::string_view::empty);
}

}  // namespace synthctl
