#include "formats/header_search.hpp"

#include <algorithm>

#include "panel/number.hpp"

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

}  // namespace

Index count_filled(Fields fields) {
  return fields.size() - static_cast<Index>(std::ranges::count_if(fields, &std::string_view::empty));
}

HeaderSearch::HeaderSearch(const PanelRequest& request) {
  for (const Names* key : {&request.unit, &request.time}) std::ranges::transform(*key, std::back_inserter(keys_), fold);
  std::ranges::transform(request.variables, std::back_inserter(variables_), fold);
}

bool HeaderSearch::add(Fields fields, Index line) {
  if (count_filled(fields) < 2) return true;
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
  if (!years_seen_ && has_run_of_years(fields)) {
    years_seen_ = true;
    seen.names += 2;
  }
  const auto ends_in_digit = [](std::string_view field) { return !field.empty() && is_digit(field.back()); };
  if (std::ranges::any_of(fields, ends_in_digit)) ++numeric_lines_;
  return true;
}

HeaderSearch::Choice HeaderSearch::best() const {
  Choice choice;
  for (const auto& [width, count] : widths_) {
    if (count >= choice.rows_of_usual_width)
      std::tie(choice.usual_width, choice.rows_of_usual_width) = std::tie(width, count);
  }
  std::pair<Index, bool> best_score{0, false};
  for (const Line& line : lines_) {
    const bool wide = line.width + 1 >= choice.usual_width && 2 * line.filled > choice.usual_width;
    const std::pair<Index, bool> score{wide ? 2 * line.names : line.names, wide};
    if (score <= best_score) continue;
    best_score = score;
    choice.line = line.number;
    choice.names_found = line.names;
  }
  return choice;
}

}  // namespace synthctl
