#include "formats/header_search.hpp"

#include <algorithm>

#include "panel/header_rows.hpp"
#include "panel/number.hpp"
#include "panel/time_parser.hpp"

namespace synthctl {
namespace {

// Whether three neighbouring fields are consecutive years, as in the header of a wide table. A year may be written as
// "1990", "1990 [YR1990]" or "1990-91".
bool has_run_of_years(Fields fields) {
  Index run = 0;
  double last = 0;
  for (const std::string_view field : fields) {
    const bool may_be_year =
        field.size() == 4 || field.find(" [") == 4 || (field.size() <= 9 && field.find_first_of("-/") == 4);
    const double year = may_be_year ? parse_plain(field.substr(0, 4)).value_or(0) : 0;
    run = year > 1500 && year < 2200 && year == last + 1 ? run + 1 : 0;
    last = year;
    if (run == 2) return true;
  }
  return false;
}

// Whether all filled cells are the same, as in a title that was merged over the table's width.
bool is_one_text(Fields fields) {
  const std::string_view first = *std::ranges::find_if_not(fields, &std::string_view::empty);
  return std::ranges::all_of(fields, [&](std::string_view field) { return field.empty() || field == first; });
}

// Counts the columns whose joined headings are those of an earlier column.
Index count_namesakes(const std::vector<Names>& rows) {
  const std::vector<Names> tiers = spread_headings(rows);
  std::set<std::string> seen;
  Index count = 0;
  for (Index j = 0; j < tiers.front().size(); ++j) {
    const std::string name = joined_heading(tiers, j);
    count += name.empty() || seen.insert(name).second ? 0 : 1;
  }
  return count;
}

}  // namespace

HeaderSearch::HeaderSearch(const PanelRequest& request) {
  for (const Names* key : {&request.unit, &request.time}) std::ranges::transform(*key, std::back_inserter(keys_), fold);
  std::ranges::transform(request.variables, std::back_inserter(variables_), fold);
}

bool HeaderSearch::add(Fields fields, Index line) {
  if (count_filled(fields) < 2 || is_one_text(fields)) return true;
  Line& seen =
      lines_.emplace_back(Line{.number = line, .names = 0, .width = fields.size(), .filled = count_filled(fields)});
  ++widths_[seen.width];
  if (numeric_lines_ > 30) return false;
  // On a line with numbers, a variable's name does not count. It is more likely a cell that says which variable that
  // row of data holds.
  const bool has_numbers =
      std::ranges::any_of(fields, [](std::string_view field) { return parse_plain(field).has_value(); });
  for (const std::string_view field : fields) {
    if (field.empty() || parse_plain(field)) continue;
    const std::string name = fold(field);
    seen.names +=
        static_cast<Index>(std::ranges::count(keys_, name) + (has_numbers ? 0 : std::ranges::count(variables_, name)));
    // Eurostat's first header is a compound key such as "freq,unit,geo\TIME_PERIOD". It scores more while its commas
    // are intact, so that the comma is not taken for the file's delimiter.
    if (name.ends_with("\\time_period") || name.ends_with("\\time"))
      seen.names += name.find(',') == std::string::npos ? 1 : 3;
  }
  const auto is_value = [](std::string_view field) { return parse_plain(field) && !looks_like_time(field); };
  if (std::ranges::none_of(fields, is_value)) seen.headings.assign(fields.begin(), fields.end());
  if (!years_seen_ && (has_run_of_years(fields) || (!seen.headings.empty() && is_row_of_periods(fields)))) {
    years_seen_ = true;
    seen.names += 2;
  }
  const auto ends_in_digit = [](std::string_view field) { return !field.empty() && is_digit(field.back()); };
  if (std::ranges::any_of(fields, ends_in_digit)) ++numeric_lines_;
  return true;
}

// Returns the line on which the header starts, given the position in `lines_` of one of its rows. The line above
// belongs to the header if it tells apart columns of the same name, or names a key column that has no name below.
Index HeaderSearch::top_of_header(Index position) const {
  std::vector<Names> rows{lines_[position].headings};
  for (; position > 0 && rows.size() < kMostHeaderRows && !rows.front().empty(); --position) {
    const Line& above = lines_[position - 1];
    Index next_line = above.number + 1;
    for (const std::string& heading : above.headings)
      next_line += static_cast<Index>(std::ranges::count(heading, '\n'));
    if (above.headings.empty() || lines_[position].number > next_line) break;
    const bool names_key = rows.front()[0].empty() && std::ranges::count(keys_, fold(above.headings[0])) > 0;
    const Index namesakes = count_namesakes(rows);
    if (!names_key && 5 * namesakes < lines_[position].filled) break;
    rows.insert(rows.begin(), above.headings);
    if (!names_key && count_namesakes(rows) >= namesakes) break;
  }
  return lines_[position].number;
}

HeaderSearch::Choice HeaderSearch::best() const {
  Choice choice;
  for (const auto& [width, count] : widths_) {
    if (count >= choice.rows_of_usual_width)
      std::tie(choice.usual_width, choice.rows_of_usual_width) = std::tie(width, count);
  }
  std::pair<Index, bool> best_score{0, false};
  std::optional<Index> chosen;
  for (Index k = 0; k < lines_.size(); ++k) {
    const Line& line = lines_[k];
    const bool wide = line.width + 1 >= choice.usual_width && 2 * line.filled > choice.usual_width;
    const std::pair<Index, bool> score{wide ? 2 * line.names : line.names, wide};
    if (score <= best_score) continue;
    best_score = score;
    chosen = k;
    choice.names_found = line.names;
  }
  if (chosen) choice.line = top_of_header(*chosen);
  return choice;
}

}  // namespace synthctl
