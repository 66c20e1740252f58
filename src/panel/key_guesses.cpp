#include "panel/key_guesses.hpp"

#include <algorithm>

#include "panel/joined_headers.hpp"
#include "panel/number.hpp"
#include "panel/time_parser.hpp"

namespace synthctl {
namespace {

// Whether a unit's name has no lower-case letters, like "DEU" or "DE21".
bool is_code_like(const std::string& name) {
  return std::ranges::none_of(name, [](char letter) { return letter >= 'a' && letter <= 'z'; });
}

// Whether the first column holds periods, as in a table with a column for each unit whose units have numeric codes.
bool has_period_in_each_row(const TableHead& head) { return head.count_cells(0, looks_like_time) == head.rows.size(); }

}  // namespace

Index count_period_columns(const TableHead& head, const PanelRequest& request) {
  auto count = static_cast<Index>(
      std::ranges::count_if(head.header, [](const std::string& name) { return parse_time(name).is_time(); }));
  if (!request.variables.empty()) count += periods_joined_to(head.header, request.variables[0]).columns.size();
  const bool has_outcome = !request.variables.empty() && find_name(head.header, request.variables[0]);
  if (count >= 2 || !request.time.empty() || has_outcome) return count;
  Index joined = 0;
  for (const ColumnsOfVariable& each : variables_joined_to_periods(head.header)) joined += each.columns.size();
  return 2 * joined > head.header.size() ? joined : count;
}

std::optional<Index> guess_time_column(const TableHead& head, const PanelRequest& request) {
  // If most headers are periods, a column "Year" describes the units, and a corner "TIME" describes the headers.
  const bool has_outcome = !request.variables.empty() && find_name(head.header, request.variables[0]);
  const auto is_known = [&](const std::string& unit) { return head.has_heading(unit); };
  const Index periods =
      has_outcome || std::ranges::any_of(request.known_units, is_known) ? 0 : count_period_columns(head, request);
  if (periods > 2 && 2 * periods > head.header.size() && !has_period_in_each_row(head)) return std::nullopt;
  const auto holds_times = [&](Index j) { return 10 * head.count_cells(j, looks_like_time) >= 9 * head.rows.size(); };
  // Eurostat's files with labels have an empty column "Time" beside "TIME_PERIOD".
  const auto is_filled = [](const std::string& cell) { return !cell.empty(); };
  for (const char* name : {"time", "time_period", "date", "year_qtr"}) {
    const auto whole = find_name(head.header, name);
    if (whole && (head.rows.empty() || head.count_cells(*whole, is_filled) > 0)) return whole;
  }
  // A column of full periods, such as "month" with "Jan., 2020", is preferred to a column of years beside it.
  for (const char* name : {"day", "week", "month", "quarter", "period"}) {
    if (const auto finer = find_name(head.header, name); finer && holds_times(*finer)) return finer;
  }
  auto time = head.first_named({"period", "year", "jahr", "année", "año", "quarter", "month", "week"});
  for (Index j = 0; j < head.header.size() && !time && count_period_columns(head, request) < 2 && !head.rows.empty();
       ++j) {
    // A period must change between neighbouring rows of one unit, for which the first column stands in. That rules out
    // a unit's year of founding, and a date of export that is the same in all rows.
    const auto changes = std::ranges::adjacent_find(head.rows, [&](const Names& row, const Names& next) {
      return j < std::min(row.size(), next.size()) && row[j] != next[j] &&
             (j == 0 || row[0] == next[0] || parse_plain(row[0]));
    });
    if (holds_times(j) && changes != head.rows.end()) time = j;
  }
  return time;
}

std::optional<Index> guess_unit_column(const TableHead& head, const PanelRequest& request,
                                       std::optional<Index> time_column) {
  const Names& known = request.known_units;
  const auto is_known = [&](const std::string& cell) { return find_name(known, cell).has_value(); };
  if (std::ranges::any_of(known, [&](const std::string& unit) { return head.has_heading(unit); })) return std::nullopt;
  Indices candidates = first_indices(head.header.size());
  std::erase_if(candidates, [&](Index j) { return j == time_column || !head.holds_text(j); });
  for (const Index j : candidates) {
    if (head.count_cells(j, is_known) > 0) return j;
  }
  if (!known.empty() && parse_plain(known.front())) {
    if (const auto codes =
            head.first_named({"id", "code", "fips", "statefip", "sid", "geofips", "county code", "state code"}))
      return codes;
  }
  if (!known.empty() && is_code_like(known.front())) {
    if (const auto codes = head.first_named({"geo", "ref_area", "country code", "location", "series_id"})) return codes;
  }
  const auto place = head.first_named({"geo", "reference area", "ref_area", "geoname", "country name", "series_id",
                                       "county", "state", "country", "entity"});
  if (place && head.holds_text(*place)) return place;
  for (const Index j : candidates) {  // A usual name may also start a header, as in "Region (User location)".
    const Names words = words_in(head.header[j]);
    if (!words.empty() && is_among(words.front(), "|region|country|state|city|metro|dma|market|")) return j;
  }
  return candidates.empty() ? head.first_named({"unit", "country", "state", "region", "id", "code", "fips"})
                            : candidates.front();
}

}  // namespace synthctl
