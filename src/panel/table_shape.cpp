#include "panel/table_shape.hpp"

#include <algorithm>
#include <set>

#include "panel/advice.hpp"
#include "panel/joined_headers.hpp"
#include "panel/key_guesses.hpp"
#include "panel/number.hpp"
#include "panel/time_parser.hpp"

namespace synthctl {
namespace {

// Whether a name looks like a World Bank series code, such as NY.GDP.PCAP.KD.
bool is_series_code(const std::string& name) {
  return std::ranges::count(name, '.') >= 2 && name.find(' ') == std::string::npos;
}

bool mentions_year(const std::string& header) {
  return std::ranges::any_of(words_in(header), [](const std::string& word) {
    const auto year = parse_plain(word.substr(word.starts_with("fy") ? 2 : 0, 4));
    return year && *year >= 1700 && *year <= 2200;
  });
}

// The steps of `find_shape`, which fill one TableShape.
class ShapeFinder {
 public:
  ShapeFinder(const TableHead& head, const PanelRequest& request) : head_(head), request_(request) {}

  TableShape find(const std::string& unit, const std::string& time) {
    shape_.unit_column = head_.find(unit);
    shape_.time_column = head_.find(time);
    if (request_.guess_keys && time.empty()) shape_.time_column = guess_time_column(head_, request_);
    if (request_.guess_keys && unit.empty())
      shape_.unit_column = guess_unit_column(head_, request_, shape_.time_column);
    // The corner of a wide table may say what the headers are, as Eurostat's "TIME" does, while its column has units.
    if (shape_.time_column && shape_.time_column == shape_.unit_column && count_period_columns(head_, request_) >= 2)
      shape_.time_column.reset();
    shape_.layout = request_.options.layout.value_or(guess_layout());
    if (shape_.layout == Layout::column_per_unit) shape_.unit_column.reset();
    if (shape_.layout == Layout::column_per_period) shape_.time_column.reset();
    FaultList faults;
    if (!shape_.unit_column && shape_.layout != Layout::column_per_unit) report_missing("unit", unit, faults);
    if (!shape_.time_column && shape_.layout != Layout::column_per_period) report_missing("time", time, faults);
    faults.raise(head_.source);
    if (shape_.unit_column == shape_.time_column) fail("\"unit\" and \"time\" name the same column. Name two.");
    if (shape_.layout == Layout::long_table) {
      if (!find_stacked_values()) find_variable_columns();
      refuse_wide_table();
    } else if (!find_joined_columns()) {
      find_wide_columns();
    }
    for (const std::string& name : request_.attributes) {
      const auto column = find_name(head_.header, name);
      if (column && shape_.unit_column && !find_name(request_.rows.derived.names(), name))
        shape_.attributes.emplace_back(name, *column);
    }
    if (shape_.layout == Layout::column_per_period) {
      add_constants();
      warn_of_lost_periods();
      warn_of_nameless_columns();
    }
    return std::move(shape_);
  }

 private:
  void report_missing(const char* key, const std::string& name, FaultList& faults) const {
    if (!head_.header.empty() && head_.header[0].empty()) {
      faults.advise(
          fmt::format("The first column has no header. If it holds the {}s, set \"{}\": \"column 1\".", key, key));
    }
    if (has_repeated_headers()) {
      faults.advise("Many columns share a header. If it has another row above, set read.header_line to that row.");
    }
    if (name.empty()) {
      faults.add(fmt::format("\"{}\" must name the column of {}s.{}", key, key, suggestion(key, head_.header)));
    } else {
      faults.add(fmt::format("there is no column {} (\"{}\").{}", in_quotes(name), key, suggestion(name, head_.header)),
                 "If the header was misread, set read.header_line, read.delimiter or read.layout.");
    }
  }

  [[nodiscard]] bool has_repeated_headers() const {
    const std::set<std::string> distinct(head_.header.begin(), head_.header.end());
    return request_.options.header_line && 2 * distinct.size() < head_.header.size();
  }

  // A table is wide if one key column is missing and the header takes its place: with two or more periods, or with a
  // known unit.
  [[nodiscard]] Layout guess_layout() const {
    if (shape_.unit_column && !shape_.time_column && count_period_columns(head_, request_) >= 2)
      return Layout::column_per_period;
    const auto is_header = [&](const std::string& unit) { return head_.has_heading(unit); };
    if (shape_.time_column && !shape_.unit_column && std::ranges::any_of(request_.known_units, is_header)) {
      return Layout::column_per_unit;
    }
    return Layout::long_table;
  }

  // Finds the column that a variable is read from. The dummy "region=north" comes from the column "region".
  [[nodiscard]] std::optional<Index> column_of(const std::string& variable) const {
    auto found = head_.find(variable);
    for (Index sign = variable.find('='); !found && sign != std::string::npos; sign = variable.find('=', sign + 1))
      found = head_.find(variable.substr(0, sign));
    return found;
  }

  // A wide table may have a column of the name that "time" gives, such as each unit's year of founding. It is then
  // taken for a long table, in which the outcome has no column.
  void refuse_wide_table() const {
    if (request_.variables.empty() || shape_.variable_column || column_of(request_.variables.front())) return;
    const std::string& outcome = request_.variables.front();
    const Index joined = periods_joined_to(head_.header, outcome).columns.size();
    const auto plain = static_cast<Index>(std::ranges::count_if(head_.header, looks_like_time));
    if (request_.options.layout || (joined < 2 && 2 * plain <= head_.header.size())) return;
    fail(
        "{}: there is no column {}, but the headers have periods. The table was taken as long because it has the "
        "column "
        "{} that \"time\" names. To take the periods from the headers, set \"read\": {{\"layout\": "
        "\"column-per-period\"}}.",
        head_.source, in_quotes(outcome), in_quotes(head_.column_name(shape_.time_column.value_or(0))));
  }

  // Warns of numbers that have no header and follow a period's column. The period's heading may cover them too, and
  // then the column that was read is only one of several.
  void warn_of_nameless_columns() {
    Names nameless;
    for (const auto& value : shape_.values) {
      const Index next = value.column + 1;
      if (!value.is_constant && next < head_.header.size() && head_.header[next].empty() && may_hold_values(next) &&
          head_.has_number(next))
        nameless.push_back(head_.column_name(next));
    }
    if (nameless.size() < 2) return;
    warn(shape_.warnings, WarningCode::column_passed_over,
         "Beside the periods are columns of numbers with no header, which were not read. Each period's first column "
         "was. If that is right, set \"read\": {{\"skip_columns\": {}}}; otherwise give each column a header.",
         json_list(nameless))
        .doubt = "each period has several columns, and the first was read";
  }

  void add_column(Index column, bool is_constant) {
    if (!taken_.insert(column).second) return;
    shape_.values.push_back({.column = column,
                             .label = head_.header[column],
                             .variable = shape_.variables.size(),
                             .is_constant = is_constant});
    shape_.variables.push_back(head_.header[column]);
  }

  // Handles the usual long table, which has a column for each variable.
  void find_variable_columns() {
    shape_.available = head_.header;
    for (const std::string& name : request_.variables) {
      if (const auto found = column_of(name)) add_column(*found, false);
    }
    for (Index j = 0; j < head_.header.size() && request_.all_variables; ++j) {
      if (may_hold_values(j) && !head_.header[j].empty() && !head_.holds_text(j)) add_column(j, false);
    }
  }

  // Whether a column may hold values, because it is neither a key nor reserved.
  [[nodiscard]] bool may_hold_values(Index column) const {
    return !shape_.is_key(column) && std::ranges::count(head_.reserved, column) == 0;
  }

  // In a table with a column for each period, a requested variable with a column of its own is constant within each
  // unit.
  void add_constants() {
    for (const std::string& name : request_.variables) {
      if (find_name(shape_.variables, name)) continue;
      if (const auto found = column_of(name)) add_column(*found, true);
    }
  }

  // Warns of unread columns whose header has a year in it. Such a column may be a period whose header is spelt
  // differently from the others.
  void warn_of_lost_periods() {
    std::set<Index> used = taken_;
    for (const auto& value : shape_.values) used.insert(value.column);
    for (const auto& attribute : shape_.attributes) used.insert(attribute.second);
    Names lost;
    for (Index j = 0; j < head_.header.size(); ++j) {
      const std::string& name = head_.header[j];
      const auto has_stem = [&](const std::string& variable) {
        return fold(name).starts_with(fold(variable)) && name.size() > variable.size() &&
               !is_letter(name[variable.size()]) && !is_letter(name[std::min(variable.size() + 1, name.size() - 1)]) &&
               mentions_year(name.substr(variable.size()));
      };
      if (used.contains(j) || !may_hold_values(j)) continue;
      if (by_stems_ ? std::ranges::any_of(shape_.variables, has_stem) : mentions_year(name))
        lost.push_back(in_quotes(name));
    }
    if (lost.empty()) return;
    warn(shape_.warnings, WarningCode::column_passed_over,
         "These columns look like periods, but were not read: {}. If they are periods, write their headers like the "
         "others.",
         listing(lost, 6))
        .doubt = "some periods may not have been read";
  }

  // Adds a variable's columns, unless none of them is left after read.skip_columns and read.periods.
  void add_joined(const ColumnsOfVariable& found) {
    const Index before = shape_.values.size();
    for (const auto& [column, key] : found.columns) {
      if (may_hold_values(column) && !is_of_other_kind(column, key))
        shape_.values.push_back({.column = column, .label = key, .variable = shape_.variables.size()});
    }
    if (shape_.values.size() > before) shape_.variables.push_back(found.variable);
  }

  // Whether a column's period is of a kind that read.periods leaves out. Such a column counts as dealt with.
  bool is_of_other_kind(Index column, const std::string& period) {
    const auto kind = request_.options.periods;
    if (!kind || shape_.layout != Layout::column_per_period || parse_time(period).can_be(*kind)) return false;
    taken_.insert(column);
    return true;
  }

  // Handles a wide table whose headers join a variable to a period or a unit: gdp1990, gdp1991, trade1990. Returns
  // whether the table has that form.
  bool find_joined_columns() {
    const bool by_period = shape_.layout == Layout::column_per_period;
    for (const std::string& name : request_.variables) {
      if (by_period && !find_name(shape_.variables, name)) add_joined(periods_joined_to(head_.header, name));
    }
    const auto is_period = [](const std::string& name) { return parse_time(name).is_time(); };
    if (by_period && shape_.values.empty() && std::ranges::count_if(head_.header, is_period) >= 2) return false;
    std::vector<ColumnsOfVariable> all;
    if (!by_period) {
      all = variables_joined_to_units(head_, request_.known_units);
    } else if (request_.all_variables || shape_.variables.size() < std::max<Index>(request_.variables.size(), 1)) {
      all = variables_joined_to_periods(head_.header);
    }
    shape_.available = shape_.variables;
    Names names;
    for (const ColumnsOfVariable& each : all) names.push_back(each.variable);
    if (!names.empty()) shape_.available = names;
    for (const std::string& name : request_.variables) {
      const auto found = find_name(shape_.variables, name) ? std::nullopt : find_name(names, name);
      if (found) add_joined(all[*found]);
    }
    if (!all.empty() && !request_.variables.empty() && !find_name(shape_.variables, request_.variables.front()))
      add_under_alias(all);
    for (const ColumnsOfVariable& each : all) {
      const auto is_read = [&](const auto& value) { return value.column == each.columns.front().first; };
      if (request_.all_variables && std::ranges::none_of(shape_.values, is_read) && has_like_periods(each))
        add_joined(each);
    }
    return by_stems_ = !shape_.values.empty();
  }

  // Whether a variable's periods are of the same kind as those that are read already.
  [[nodiscard]] bool has_like_periods(const ColumnsOfVariable& found) const {
    if (shape_.values.empty() || shape_.layout != Layout::column_per_period) return true;
    const auto known = parse_time(shape_.values.front().label).resolve(DateOrder::day_first);
    return std::ranges::all_of(
        found.columns, [&](const auto& column) { return known && parse_time(column.second).can_be(known->kind); });
  }

  // The headers have no variable of the outcome's name. If they have only one, the outcome may be another name for it.
  void add_under_alias(const std::vector<ColumnsOfVariable>& all) {
    const std::string& outcome = request_.variables.front();
    shape_.indicator = in_quotes(all.front().variable);
    if (all.size() > 1 || !shape_.values.empty() || !accept_alias(outcome)) {
      fail("{}: no header has the variable {}.{}", head_.source, in_quotes(outcome),
           suggestion(outcome, shape_.available));
    }
    add_joined({.variable = outcome, .columns = all.front().columns});
  }

  // Returns the requested variables that a wide table's rows must hold, which are all but the constant columns. If none
  // is left, the first requested variable is returned.
  [[nodiscard]] Names row_variables() const {
    Names names = request_.variables;
    if (shape_.layout == Layout::column_per_period)
      std::erase_if(names, [&](const std::string& name) { return column_of(name).has_value(); });
    return names.empty() && !request_.variables.empty() ? Names{request_.variables.front()} : names;
  }

  // Decides whether the user's `name` can mean the one indicator of a wide table. "gdp" can mean "GDP per capita", and
  // so can "y". A series code, a name with brackets, or a phrase with no word in common is taken to mean another
  // indicator. Any other name is accepted with a warning.
  bool accept_alias(const std::string& name) {
    const Names words = words_in(name);
    const std::string indicator = fold(shape_.indicator);
    const auto occurs = [&](const std::string& word) { return indicator.find(word) != std::string::npos; };
    if (is_series_code(name) || name.find('(') != std::string::npos) return false;
    if (std::ranges::all_of(words, occurs) || is_among(fold(name), "|y|value|outcome|")) return true;
    if (name.find(' ') != std::string::npos && std::ranges::none_of(words, occurs)) return false;
    warn(shape_.warnings, WarningCode::other_indicator,
         "The file's one indicator is {}, and it was read as {}. Check that this is the one you mean.",
         shape_.indicator, in_quotes(name));
    return true;
  }

  // Looks for a column with a usual header, such as "Series Name", that says what each row holds. The column selects
  // rows by variable if it has several values, or if a wide table's one indicator is not the variable that is wanted.
  void find_indicator_column(const Names& wanted) {
    const auto names = head_.first_named(
        {"variable", "series name", "indicator name", "series", "indicator", "description", "na_item", "measure"});
    const auto codes = head_.first_named({"series code", "indicator code"});
    const auto usual = codes && (!names || (!wanted.empty() && is_series_code(wanted.front()))) ? codes : names;
    if (!usual || shape_.is_key(*usual) || head_.rows.empty() ||
        std::max(*usual, codes.value_or(0)) >= head_.rows[0].size())
      return;
    const Names& first = head_.rows[0];
    shape_.indicator =
        in_quotes(first[names.value_or(*usual)]) + (names && codes ? " (" + printable(first[*codes]) + ")" : "");
    const auto is_other = [&](const std::string& cell) { return !cell.empty() && cell != first[*usual]; };
    const auto is_chosen = [&](Index column) { return column == names || column == codes; };
    const bool has_several = head_.count_cells(*usual, is_other) > 0;
    const bool stacked = shape_.layout == Layout::long_table;
    if (wanted.empty() || (stacked && has_several)) {
      shape_.variable_column = usual;
      return;
    }
    // If `where` selects rows by this column, the user has chosen the indicator, and may call it by any name but a
    // code.
    if (std::ranges::any_of(head_.reserved, is_chosen) && !is_series_code(wanted.front())) return;
    if (has_several) {
      if (!is_name_of_units(*usual)) shape_.variable_column = usual;
    } else if (!stacked && names_indicator_in_words(*usual) && !accept_alias(wanted.front())) {
      shape_.variable_column = usual;
    }
  }

  // Whether a column "description" or "measure" describes the units instead of naming variables. That is assumed if no
  // unit has a second row in the sample.
  [[nodiscard]] bool is_name_of_units(Index column) const {
    if (!is_among(fold(head_.header[column]), "|description|measure|") || !shape_.unit_column) return false;
    std::set<std::string> units;
    return std::ranges::all_of(head_.rows, [&](const Names& row) {
      return *shape_.unit_column >= row.size() || units.insert(row[*shape_.unit_column]).second;
    });
  }
  // Whether the first row names its indicator in words. The columns "na_item" and "measure" hold codes, which cannot be
  // compared with the user's name for the variable.
  [[nodiscard]] bool names_indicator_in_words(Index column) const {
    return !head_.rows[0][column].empty() && !is_among(fold(head_.header[column]), "|na_item|measure|");
  }

  // Finds the column that says which variable each row holds: the one in read.variable_column, or else a column of text
  // that holds a wanted name, or else one with a usual header.
  void find_variable_column(const Names& wanted) {
    const std::string& named = request_.options.variable_column;
    if (!named.empty()) shape_.variable_column = head_.require(named, "read.variable_column");
    const auto is_wanted = [&](const std::string& cell) { return find_name(wanted, cell).has_value(); };
    for (Index j = 0; j < head_.header.size() && !shape_.variable_column; ++j) {
      if (!shape_.is_key(j) && head_.holds_text(j) && head_.count_cells(j, is_wanted) > 0) shape_.variable_column = j;
    }
    if (!shape_.variable_column) find_indicator_column(wanted);
    if (!shape_.variable_column) return;
    for (const std::string& name : wanted) add_variable(name);
    for (const Names& row : head_.rows) {
      if (request_.all_variables && *shape_.variable_column < row.size()) add_variable(row[*shape_.variable_column]);
    }
  }

  // Handles a wide table whose headers are plain periods or units.
  void find_wide_columns() {
    const Names wanted = row_variables();
    find_variable_column(wanted);
    shape_.unnamed = !shape_.variable_column;
    if (shape_.unnamed) shape_.variables = {wanted.empty() ? "value" : wanted.front()};
    const bool by_period = shape_.layout == Layout::column_per_period;
    std::vector<TimeReading> readings;
    std::set<double> unmarked;
    for (const std::string& name : head_.header) {
      const TimeReading& reading = readings.emplace_back(by_period ? parse_time(name) : TimeReading{});
      if (reading.day_first && reading.mark.empty()) unmarked.insert(reading.day_first->start);
    }
    for (Index j = 0; j < head_.header.size(); ++j) {
      const TimeReading& reading = readings[j];
      // A header with a remark, such as "2020 (rank)", is not a period if the plain "2020" is a header too.
      const bool is_period = reading.is_time() && (reading.mark.empty() || !reading.day_first ||
                                                   !unmarked.contains(reading.day_first->start));
      // Eurostat merges each period's heading over a column of values and a column of flags.
      const bool holds_flags = j > 0 && head_.header[j] == head_.header[j - 1] && is_period && !head_.has_number(j);
      if (holds_flags) taken_.insert(j);
      if ((by_period ? is_period : !head_.header[j].empty()) && may_hold_values(j) && !holds_flags &&
          !is_of_other_kind(j, head_.header[j]))
        shape_.values.push_back({.column = j, .label = head_.header[j]});
    }
    if (shape_.values.empty()) fail("{}: no column's header is a period or a unit. Check read.layout.", head_.source);
  }

  // Handles a long table with one row for each unit, period and variable, and its numbers in a column "value" or
  // "obs_value", as pandas' `melt` writes it. Returns whether the table has that form.
  bool find_stacked_values() {
    const auto values = head_.first_named({"value", "obs_value"});
    if (!values || request_.variables.empty() || find_name(head_.header, request_.variables.front())) return false;
    find_variable_column(request_.variables);
    if (shape_.variable_column) shape_.values = {{.column = *values, .label = ""}};
    return shape_.variable_column.has_value();
  }

  void add_variable(const std::string& name) {
    if (!name.empty() && !find_name(shape_.variables, name)) shape_.variables.push_back(name);
  }

  const TableHead& head_;
  const PanelRequest& request_;
  TableShape shape_;
  std::set<Index> taken_;  // the columns that `add_column` has added, and those that are left out on purpose
  bool by_stems_ = false;  // the headers are like gdp1990
};

}  // namespace

TableShape find_shape(const TableHead& head, const std::string& unit, const std::string& time,
                      const PanelRequest& request) {
  return ShapeFinder(head, request).find(unit, time);
}

}  // namespace synthctl
