#include "panel/key_columns.hpp"

#include <algorithm>

#include "panel/number.hpp"
#include "panel/time_parser.hpp"

namespace synthctl {
namespace {

// Turns "7.0" into "7". pandas writes whole numbers that way if their column has a missing value.
std::string_view without_point_zero(std::string_view text) {
  const bool is_whole = text.ends_with(".0") && text.find_first_not_of("0123456789") == text.size() - 2;
  return is_whole ? text.substr(0, text.size() - 2) : text;
}

bool holds_years(const TableHead& head, Index column) {
  const auto is_year = [](const std::string& cell) {
    return without_point_zero(cell).size() == 4 && parse_plain(cell);
  };
  return 2 * head.count_cells(column, is_year) > head.rows.size();
}

}  // namespace

KeyColumns::KeyColumns(TableHead& head, const PanelRequest& request)
    : width_(head.header.size()), unit_names_(request.unit), time_names_(request.time) {
  split_compound(head);
  if (request.guess_keys && time_names_.empty()) guess_time_parts(head);
  for (Index k = 0; k < unit_names_.size() && unit_names_.size() > 1; ++k) {
    const Index column = unit_parts_.emplace_back(head.require(unit_names_[k], "unit"));
    unit_names_[k] = head.column_name(column);
    unit_labels_.push_back(head.labels[column]);
  }
  if (!unit_parts_.empty()) head.header.push_back(joined_name(unit_names_));
  if (time_names_.size() > 1) plan_time(head);
  for (const Indices* parts : {&unit_parts_, &time_parts_})
    head.reserved.insert(head.reserved.end(), parts->begin(), parts->end());
  head.decimals.resize(head.header.size(), '.');
  added_.resize(head.header.size() - width_);
  if (!added_.empty()) extend_sample(head);
}

void KeyColumns::split_compound(TableHead& head) {
  const std::string name = head.header.empty() ? "" : head.header.front();
  const Index slash = name.find('\\');
  if (slash == std::string::npos || !fold(name.substr(slash + 1)).starts_with("time")) return;
  compound_ = 0;
  for (const std::string& part : split(name.substr(0, slash), ',')) {
    compound_parts_.push_back(head.header.size());
    head.header.emplace_back(trim(part));
  }
}

// Guesses that the period is spread over a column of years and a column of weeks, months or quarters, or over year,
// month and day. The other columns must hold parts such as "3" or "Q1", which are not periods on their own.
void KeyColumns::guess_time_parts(const TableHead& head) {
  const auto year = head.first_named({"year", "jahr", "année", "año"});
  if (!year || head.first_named({"date", "time", "time_period", "year_qtr"}) || !holds_years(head, *year)) return;
  const auto is_part = [](const std::string& cell) {
    return !cell.empty() && cell.size() <= 9 && (cell.size() < 4 || !parse_time(cell).is_time());
  };
  const auto usable = [&](std::initializer_list<const char*> names) {
    const auto column = head.first_named(names);
    return column && 10 * head.count_cells(*column, is_part) >= 9 * head.rows.size() ? column : std::nullopt;
  };
  const auto month = usable({"month", "monat", "mois"});
  const auto day = usable({"day"});
  const auto part = month && day ? month : usable({"week", "month", "monat", "mois", "quarter", "qtr", "period"});
  if (!part) return;
  time_names_ = {head.header[*year], head.header[*part]};
  if (month && day) time_names_.push_back(head.header[*day]);
}

// Orders the columns of a joined period as year, part and day, and chooses the separator from the name of the part's
// column.
void KeyColumns::plan_time(TableHead& head) {
  for (std::string& name : time_names_) name = head.column_name(time_parts_.emplace_back(head.require(name, "time")));
  if (head.rows.empty()) refuse_table_without_rows(head.source);
  const auto rank = [&](Index column) {
    if (holds_years(head, column)) return 0;
    return part_named(head.header[column]) == TimeKind::date ? 2 : 1;
  };
  std::ranges::stable_sort(time_parts_, {}, rank);
  const auto kind = part_named(head.header[time_parts_[1]]);
  const bool is_date = time_parts_.size() == 3 && rank(time_parts_[2]) == 2;
  if (rank(time_parts_[0]) != 0 || rank(time_parts_[1]) != 1 || (time_parts_.size() > 2 && !is_date)) {
    fail(
        "{}: \"time\" can join a column of years with one of half-years, quarters, months or weeks, or with a month "
        "and a day; {} are not such.",
        head.source, in_quotes(joined_name(time_names_)));
  }
  constexpr std::array<std::string_view, 4> kLetters{"H", "Q", "M", "W"};
  if (is_date) {
    separator_ = "-";
  } else if (kind) {
    separator_ = kLetters.at(static_cast<Index>(*kind) - static_cast<Index>(TimeKind::half_year));
  } else {
    separator_ = ".";  // The name does not say what the numbers count, so TimeColumn must infer it from their cycle.
  }
  const auto is_bare = [](const std::string& cell) { return parse_plain(cell).has_value(); };
  if (separator_ == "." && head.count_cells(time_parts_[1], is_bare) > 0)
    head.time_codes[head.header.size()] = TimeCode::year_dot_part;
  head.header.push_back(joined_name(time_names_));
}

void KeyColumns::extend_sample(TableHead& head) {
  for (Names& cells : head.rows) {
    const std::vector<std::string_view> fields(cells.begin(), cells.end());
    Row row{.fields = fields, .width = width_, .line = 0};
    extend(row);
    const Names added(row.added.begin(), row.added.end());
    cells.resize(width_);
    cells.insert(cells.end(), added.begin(), added.end());
  }
}

void KeyColumns::join_unit(const Row& row) {
  unit_.clear();
  for (Index k = 0; k < unit_parts_.size(); ++k) {
    const std::string_view part = without_point_zero(row[unit_parts_[k]]);
    if (part.empty()) return unit_.clear();
    const auto label = unit_labels_[k].empty() ? unit_labels_[k].end() : unit_labels_[k].find(std::string(part));
    if (k > 0) unit_ += ", ";
    unit_ += label == unit_labels_[k].end() ? part : label->second;
  }
}

void KeyColumns::join_time(const Row& row) {
  time_ = without_point_zero(row[time_parts_[0]]);
  for (Index k = 1; k < time_parts_.size(); ++k) {
    const std::string_view part = without_point_zero(row[time_parts_[k]]);
    // The US Bureau of Labor Statistics gives yearly series the period A01, so the year alone is the period.
    if (part == "A01") return;
    const bool is_bare_number = !part.empty() && std::ranges::all_of(part, is_digit);
    time_ += is_bare_number ? separator_ : " ";
    // An empty part becomes "?", which is refused later. The year alone would be accepted as a period.
    time_ += part.empty() ? "?" : part;
  }
}

void KeyColumns::extend(Row& row) {
  row.added = added_;
  Index next = 0;
  std::string_view rest = row.at(compound_);
  for (; next < compound_parts_.size(); ++next) {
    const Index end = next + 1 < compound_parts_.size() ? std::min(rest.find(','), rest.size()) : rest.size();
    added_[next] = trim(rest.substr(0, end));
    rest.remove_prefix(std::min(end + 1, rest.size()));
  }
  if (!unit_parts_.empty()) {
    join_unit(row);
    added_[next++] = unit_;
  }
  if (!time_parts_.empty()) {
    join_time(row);
    added_[next] = time_;
  }
}

}  // namespace synthctl
