#include "panel/header_rows.hpp"

#include <algorithm>

#include "panel/number.hpp"
#include "panel/time_parser.hpp"

namespace synthctl {
namespace {

std::vector<std::string_view> views_of(const Names& cells) { return {cells.begin(), cells.end()}; }

bool has_word_of(const std::string& text, std::string_view words) {
  return std::ranges::any_of(words_in(text), [&](const std::string& word) { return is_among(word, words); });
}

constexpr std::string_view kTimeWords = "|time|year|years|date|period|quarter|month|week|day|";
constexpr std::string_view kPlaceWords = "|geo|area|country|region|state|unit|location|entity|name|code|id|";

// Whether a row holds headings and no data. Its only numbers may be years, and then it must not start with a unit.
bool holds_only_headings(const Names& row, const Names& above) {
  std::set<std::string> years;
  for (const std::string& cell : row) {
    if (cell.empty()) continue;
    if (is_missing_marker(cell)) return false;
    if (!is_number_cell(cell)) continue;
    if (cell.size() < 4 || !looks_like_time(cell)) return false;
    years.insert(cell);
  }
  return years.empty() || (years.size() > 1 && (row[0].empty() || above[0].empty() || row[0] == above[0] ||
                                                has_word_of(row[0], kTimeWords)));
}

// Whether a heading in `above` covers several columns of numbers, which `row` tells apart.
bool divides_a_heading(const TableHead& head, const Names& row, const Names& above) {
  std::optional<Index> first;  // the column in which the current heading starts
  for (Index j = 0; j < row.size(); ++j) {
    if (j < above.size() && !above[j].empty() && (!first || above[j] != above[*first])) {
      first = j;
    } else if (first && !row[j].empty() && !row[*first].empty() && row[j] != row[*first] && head.has_number(j)) {
      return true;
    }
  }
  return false;
}

// Whether a row only names the key columns, as Eurostat's "GEO (Labels)" does below "TIME", and as pandas writes the
// name of an index below the names of the columns.
bool names_key_columns(const Names& row, const std::vector<Names>& tiers, const PanelRequest& request) {
  const std::string& corner = tiers.back().front();
  const bool is_corner_free = tiers.size() > 1 || ((corner.empty() || has_word_of(corner, kTimeWords)) &&
                                                   is_row_of_periods(views_of(tiers[0])));
  for (Index j = 0; j < row.size() && is_corner_free; ++j) {
    if (row[j].empty()) continue;
    const bool is_key_name = find_name(request.unit, row[j]) || find_name(request.time, row[j]) ||
                             has_word_of(row[j], kPlaceWords) || has_word_of(row[j], kTimeWords);
    if (j > 3 || !is_key_name) return false;
  }
  return is_corner_free;
}

// Takes the header and the sampled rows that continue it out of `head`.
std::vector<Names> take_tiers(TableHead& head, const PanelRequest& request) {
  std::vector<Names> tiers{head.header};
  while (head.rows.size() > 1 && !head.header.empty()) {
    const Names& above = tiers.back();
    if (!holds_only_headings(head.rows.front(), above)) break;
    Names row = std::move(head.rows.front());
    head.rows.erase(head.rows.begin());
    const bool adds_periods = row[0].empty() && is_row_of_periods(views_of(row)) && !is_row_of_periods(views_of(above));
    if (tiers.size() < kMostHeaderRows && (adds_periods || divides_a_heading(head, row, above))) {
      tiers.push_back(std::move(row));
      continue;
    }
    if (names_key_columns(row, tiers, request)) {
      tiers.push_back(std::move(row));
    } else {
      head.rows.insert(head.rows.begin(), std::move(row));
    }
    break;
  }
  return tiers;
}

// Refuses headings that stand in the middle or at the end of their columns. They show by a column that has no heading
// above it, although others of its name have one. Spread to the right, they would be above the wrong numbers.
void check_alignment(const TableHead& head) {
  for (Index k = 0; k + 1 < head.tiers.size(); ++k) {
    const Names& upper = head.tiers[k];
    const Names& lower = head.tiers[k + 1];
    std::set<std::string> covered;
    for (Index j = 0; j < lower.size(); ++j) {
      if (!upper[j].empty() && !lower[j].empty()) covered.insert(lower[j]);
    }
    for (Index j = 0; j < lower.size(); ++j) {
      if (!upper[j].empty() || !covered.contains(lower[j]) || !head.has_number(j)) continue;
      fail(
          "{}: the header has several rows, but column {} ({}) has no heading above it, so it is unclear which columns "
          "each heading covers. Move each heading to the first of its columns, or repeat it above all of them.",
          head.source, j + 1, in_quotes(lower[j]));
    }
  }
}

// Names each column by all its headings. A column of text is named by its lowest heading, since those above it say what
// the other columns' headings are. A heading that the request names stands alone, if only one column has it.
void name_columns(TableHead& head, const PanelRequest& request) {
  const Index width = head.tiers.front().size();
  head.header.resize(width);
  head.decimals.resize(width, head.decimals.empty() ? std::nullopt : head.decimals.back());
  for (Index j = 0; j < width; ++j) {
    head.header[j] = joined_heading(head.tiers, j);
    for (Index k = 0; k < head.tiers.size() && !head.has_number(j) && head.holds_text(j); ++k) {
      const std::string& heading = head.tiers[k][j];
      if (!heading.empty() && std::ranges::count(head.tiers[k], heading) == 1) head.header[j] = heading;
    }
  }
  Names wanted = request.rows.where.names();
  for (const Names* names : {&request.attributes, &request.variables, &request.time, &request.unit})
    wanted.insert(wanted.end(), names->begin(), names->end());
  for (const Names& tier : head.tiers) {  // If two headings of one column are wanted, the lower one names it.
    for (const std::string& name : wanted) {
      const auto column = find_name(tier, name);
      if (column && std::ranges::count(tier, tier[*column]) == 1) head.header[*column] = tier[*column];
    }
  }
  const auto is_first_column = [](const std::string& name) { return fold(name) == "column 1"; };
  if (std::ranges::any_of(wanted, is_first_column) && (head.tiers.front()[0].empty() || head.tiers.back()[0].empty()))
    head.header[0].clear();
}

void skip_columns(TableHead& head, const Names& names) {
  const Names header = head.header;
  for (const std::string& name : names) {
    const std::string wanted = fold(name);
    const Index before = head.reserved.size();
    for (Index j = 0; j < header.size(); ++j) {
      const auto has_it = [&](const Names& tier) { return fold(tier[j]) == wanted; };
      if (!has_it(header) && std::ranges::none_of(head.tiers, has_it) && wanted != fmt::format("column {}", j + 1))
        continue;
      head.header[j].clear();
      head.reserved.push_back(j);
    }
    if (head.reserved.size() == before) {
      fail("{}: there is no column {} (\"read.skip_columns\").{}", head.source, in_quotes(name),
           suggestion(name, header));
    }
  }
}

// A footer's rows have no numbers, except for the number of a footnote at their start.
void remove_notes(std::vector<Names>& rows) {
  std::erase_if(rows, [](const Names& row) { return count_filled(views_of(row)) < 2; });
  const auto last = std::find_if(rows.rbegin(), rows.rend(), [](const Names& row) {
    return std::any_of(row.begin() + 1, row.end(), is_number_cell);
  });
  if (last != rows.rend()) rows.erase(last.base(), rows.end());
}

}  // namespace

bool is_row_of_periods(Fields fields) {
  Vector starts;
  Index periods = 0;
  bool are_years = false;
  Index others = 0;
  for (const std::string_view field : fields) {
    if (field.empty()) continue;
    if (!looks_like_time(field)) {
      if (is_number_cell(field) || ++others > 12) return false;
      continue;
    }
    const TimeReading reading = parse_time(field);
    const Time time = reading.day_first.value_or(reading.month_first.value_or(Time{}));
    if (starts.size() < 3 && std::ranges::count(starts, time.start) == 0) {
      starts.push_back(time.start);
      are_years |= time.kind == TimeKind::number;
    }
    if (++periods > 24) break;
  }
  return starts.size() == 3 && periods > others && (!are_years || starts[1] - starts[0] == starts[2] - starts[1]);
}

std::vector<Names> spread_headings(std::vector<Names> tiers) {
  const Index width = std::ranges::max(tiers, {}, &Names::size).size();
  for (Names& tier : tiers) tier.resize(width);
  for (Index k = 0; k + 1 < tiers.size(); ++k) {
    const auto has_heading_below = [&](Index j) {
      return std::any_of(tiers.begin() + static_cast<long>(k) + 1, tiers.end(),
                         [&](const Names& lower) { return !lower[j].empty() && lower[j] != tiers[k][j]; });
    };
    for (Index j = 1; j < width; ++j) {
      const bool is_same_above = k == 0 || tiers[k - 1][j] == tiers[k - 1][j - 1];
      if (tiers[k][j].empty() && is_same_above && has_heading_below(j) && has_heading_below(j - 1))
        tiers[k][j] = tiers[k][j - 1];
    }
  }
  return tiers;
}

std::string joined_heading(const std::vector<Names>& tiers, Index column) {
  Names headings;
  for (const Names& tier : tiers) {
    if (!tier[column].empty() && std::ranges::count(headings, tier[column]) == 0) headings.push_back(tier[column]);
  }
  return join(headings, " ");
}

Index complete_header(TableHead& head, const PanelRequest& request) {
  std::vector<Names> tiers = take_tiers(head, request);
  const Index taken = tiers.size() - 1;
  remove_notes(head.rows);
  if (taken > 0) {
    head.tiers = spread_headings(std::move(tiers));
    check_alignment(head);
    name_columns(head, request);
  }
  skip_columns(head, request.options.skip_columns);
  return taken;
}

}  // namespace synthctl
