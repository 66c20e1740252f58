#include "panel/table_shape.hpp"

#include <algorithm>
#include <set>

#include "base/diagnostics.hpp"
#include "panel/number.hpp"
#include "panel/time_parser.hpp"

namespace synthctl {
namespace {

// What a header such as "gdp1990" or "gdp_1990" holds after the name of a variable.
std::optional<std::string> period_after(const std::string& header, const std::string& variable) {
  const std::string folded = fold(header);
  const std::string stem = fold(variable);
  if (!folded.starts_with(stem) || folded.size() < stem.size() + 4) return std::nullopt;
  std::string rest = folded.substr(stem.size());
  if (rest[0] == '_' || rest[0] == '.' || rest[0] == ' ') rest.erase(0, 1);
  return is_digit(rest[0]) && parse_time(rest).is_time() ? std::optional(rest) : std::nullopt;
}

class ShapeFinder {
 public:
  ShapeFinder(const TableHead& head, const PanelRequest& request) : head_(head), request_(request) {}

  TableShape find() {
    shape_.unit_column = column(request_.unit);
    shape_.time_column = column(request_.time);
    if (request_.guess_keys && request_.time.empty()) shape_.time_column = guess_time_column();
    if (request_.guess_keys && request_.unit.empty()) shape_.unit_column = guess_unit_column();
    shape_.layout = request_.options.layout.value_or(guess_layout());
    if (shape_.layout == Layout::column_per_unit) shape_.unit_column.reset();
    if (shape_.layout == Layout::column_per_period) shape_.time_column.reset();
    FaultList faults;
    if (!shape_.unit_column && shape_.layout != Layout::column_per_unit) report_missing("unit", request_.unit, faults);
    if (!shape_.time_column && shape_.layout != Layout::column_per_period) {
      report_missing("time", request_.time, faults);
    }
    faults.raise(head_.source);
    if (shape_.unit_column == shape_.time_column) fail("\"unit\" and \"time\" name the same column. Name two.");
    if (shape_.layout == Layout::long_table) {
      if (!find_stacked_values()) find_variable_columns();
    } else if (!find_stem_columns()) {
      find_wide_columns();
    }
    return std::move(shape_);
  }

 private:
  [[nodiscard]] std::optional<Index> column(const std::string& name) const {
    if (name.empty()) return std::nullopt;
    for (Index j = 0; j < head_.header.size(); ++j) {
      if (head_.header[j].empty() && fold(name) == head_.column_name(j)) return j;
    }
    const auto found = find_name(head_.header, name);
    const auto same = [&](const std::string& other) {
      return found ? other == head_.header[*found] : fold(other) == fold(name);
    };
    if (std::ranges::count_if(head_.header, same) > 1) {
      fail("{}: more than one column is named {}. Rename or remove all but one.", head_.source, in_quotes(name));
    }
    return found;
  }

  void report_missing(const char* key, const std::string& name, FaultList& faults) const {
    if (!head_.header.empty() && head_.header[0].empty()) {
      faults.advise(
          fmt::format("The first column has no header. If it holds the {}s, set \"{}\": \"column 1\".", key, key));
    }
    if (name.empty()) {
      faults.add(fmt::format("\"{}\" must name the column of {}s.{}", key, key, suggestion(key, head_.header)));
    } else {
      faults.add(fmt::format("there is no column {} (\"{}\").{}", in_quotes(name), key, suggestion(name, head_.header)),
                 "If the header was misread, set read.header_line, read.delimiter or read.layout.");
    }
  }

  template <class Test>
  [[nodiscard]] Index count_cells(Index column, Test test) const {
    return static_cast<Index>(
        std::ranges::count_if(head_.rows, [&](const Names& row) { return column < row.size() && test(row[column]); }));
  }

  [[nodiscard]] std::optional<Index> first_named(std::initializer_list<const char*> names) const {
    for (const char* name : names) {
      if (const auto found = find_name(head_.header, name)) return found;
    }
    return std::nullopt;
  }

  [[nodiscard]] bool holds_text(Index column) const {
    return 2 * count_cells(column,
                           [](const std::string& cell) {
                             return decimal_clue(cell) == DecimalClue::not_a_number && !is_missing_marker(cell);
                           }) >
           head_.rows.size();
  }

  [[nodiscard]] Index period_columns() const {
    return static_cast<Index>(std::ranges::count_if(head_.header, [&](const std::string& name) {
      return parse_time(name).is_time() || (!request_.variables.empty() && period_after(name, request_.variables[0]));
    }));
  }

  // By its usual names, else by its content.
  [[nodiscard]] std::optional<Index> guess_time_column() const {
    const auto looks_like_time = [](const std::string& cell) {
      const auto reading = parse_time(cell);
      const Time found = reading.day_first.value_or(Time{TimeKind::date});
      return reading.is_time() && (found.kind != TimeKind::number || (found.start >= 1500 && found.start <= 2200));
    };
    auto time = first_named({"time", "time_period", "date", "period", "year_qtr", "year", "jahr", "année", "año",
                             "quarter", "month", "week"});
    for (Index j = 0; j < head_.header.size() && !time && period_columns() < 2 && !head_.rows.empty(); ++j) {
      // Not a constant of each unit, such as a year of founding, nor of the file, such as its date.
      const auto changes = std::ranges::adjacent_find(head_.rows, [&](const Names& row, const Names& next) {
        return j < std::min(row.size(), next.size()) && row[j] != next[j] &&
               (j == 0 || row[0] == next[0] || parse_plain(row[0]));
      });
      if (10 * count_cells(j, looks_like_time) >= 9 * head_.rows.size() && changes != head_.rows.end()) time = j;
    }
    return time;
  }

  // The first column of text that has a known unit in it, else the first of text, else by its usual names.
  [[nodiscard]] std::optional<Index> guess_unit_column() const {
    const auto is_known = [&](const std::string& cell) { return find_name(request_.known_units, cell).has_value(); };
    if (std::ranges::any_of(head_.header, is_known)) return std::nullopt;
    Indices candidates = first_indices(head_.header.size());
    std::erase_if(candidates, [&](Index j) { return j == shape_.time_column || !holds_text(j); });
    for (const Index j : candidates) {
      if (count_cells(j, is_known) > 0) return j;
    }
    const auto usual = first_named({"unit", "country", "state", "region", "id", "code", "fips"});
    const bool known_by_code = !request_.known_units.empty() && parse_plain(request_.known_units.front());
    if (const auto codes = first_named({"id", "code", "fips", "statefip", "sid"}); known_by_code && codes) return codes;
    return candidates.empty() ? usual : candidates.front();
  }

  [[nodiscard]] Layout guess_layout() const {
    if (shape_.unit_column && !shape_.time_column && period_columns() >= 2) return Layout::column_per_period;
    const auto is_header = [&](const std::string& unit) { return find_name(head_.header, unit).has_value(); };
    if (shape_.time_column && !shape_.unit_column && std::ranges::any_of(request_.known_units, is_header)) {
      return Layout::column_per_unit;
    }
    return Layout::long_table;
  }

  [[nodiscard]] bool is_key(Index column) const {
    return column == shape_.unit_column || column == shape_.time_column || column == shape_.variable_column;
  }

  void find_variable_columns() {
    std::set<Index> taken;
    const auto take = [&](Index j) {
      if (!taken.insert(j).second) return;
      shape_.values.push_back({j, head_.header[j], shape_.variables.size()});
      shape_.variables.push_back(head_.header[j]);
    };
    shape_.available = head_.header;
    for (const std::string& name : request_.variables) {
      if (const auto found = column(name)) take(*found);
    }
    for (Index j = 0; j < head_.header.size() && request_.all_variables; ++j) {
      if (!is_key(j) && !head_.header[j].empty() && !holds_text(j)) take(j);
    }
  }

  // Stata's and R's wide form: gdp1990, gdp1991, ..., trade1990, ...
  bool find_stem_columns() {
    if (shape_.layout != Layout::column_per_period) return false;
    for (const std::string& name : request_.variables) {
      if (find_name(shape_.variables, name)) continue;
      const Index before = shape_.values.size();
      for (Index j = 0; j < head_.header.size(); ++j) {
        if (auto period = period_after(head_.header[j], name)) {
          shape_.values.push_back({j, *period, shape_.variables.size()});
        }
      }
      if (shape_.values.size() > before) shape_.variables.push_back(name);
    }
    shape_.available = shape_.variables;
    return !shape_.values.empty();
  }

  void find_variable_column() {
    const std::string& named = request_.options.variable_column;
    shape_.variable_column = column(named);
    if (!named.empty() && !shape_.variable_column) {
      fail("{}: there is no column {} (read.variable_column).{}", head_.source, in_quotes(named),
           suggestion(named, head_.header));
    }
    const auto is_wanted = [&](const std::string& cell) { return find_name(request_.variables, cell).has_value(); };
    for (Index j = 0; j < head_.header.size() && !shape_.variable_column; ++j) {
      if (!is_key(j) && holds_text(j) && count_cells(j, is_wanted) > 0) shape_.variable_column = j;
    }
    if (shape_.variable_column) return;
    // A column of the usual name counts only if it tells variables apart.
    const auto usual = first_named({"variable", "series name", "indicator name", "series", "indicator"});
    if (!usual || head_.rows.empty() || *usual >= head_.rows[0].size()) return;
    const auto is_other = [&](const std::string& cell) { return !cell.empty() && cell != head_.rows[0][*usual]; };
    if (count_cells(*usual, is_other) > 0) shape_.variable_column = usual;
  }

  void find_wide_columns() {
    find_variable_column();
    shape_.unnamed = !shape_.variable_column;
    if (shape_.unnamed) shape_.variables = {request_.variables.empty() ? "value" : request_.variables.front()};
    if (!shape_.unnamed) add_row_variables();
    for (Index j = 0; j < head_.header.size(); ++j) {
      const std::string& name = head_.header[j];
      const bool holds_values = shape_.layout == Layout::column_per_period ? parse_time(name).is_time() : !name.empty();
      if (holds_values && !is_key(j)) shape_.values.push_back({j, name});
    }
    if (shape_.values.empty()) fail("{}: no column's header is a period or a unit. Check read.layout.", head_.source);
  }

  // One row for each unit, period and variable, as pandas melts a table.
  bool find_stacked_values() {
    const auto values = first_named({"value", "obs_value"});
    if (!values || request_.variables.empty() || find_name(head_.header, request_.variables.front())) return false;
    find_variable_column();
    if (!shape_.variable_column) return false;
    add_row_variables();
    shape_.values = {{*values, ""}};
    return true;
  }

  void add_row_variables() {
    for (const std::string& name : request_.variables) add_variable(name);
    for (const Names& row : head_.rows) {
      if (request_.all_variables && *shape_.variable_column < row.size()) add_variable(row[*shape_.variable_column]);
    }
  }

  void add_variable(const std::string& name) {
    if (!name.empty() && !find_name(shape_.variables, name)) shape_.variables.push_back(name);
  }

  const TableHead& head_;
  const PanelRequest& request_;
  TableShape shape_;
};

}  // namespace

TableShape find_shape(const TableHead& head, const PanelRequest& request) {
  TableShape shape = ShapeFinder(head, request).find();
  for (const std::string& name : request.attributes) {
    const auto column = find_name(head.header, name);
    if (column && shape.unit_column) shape.attributes.emplace_back(name, *column);
  }
  return shape;
}

}  // namespace synthctl
