#include "panel/table_reader.hpp"

#include <algorithm>

#include "panel/absent_periods.hpp"
#include "panel/advice.hpp"
#include "panel/frequency.hpp"
#include "panel/group_names.hpp"
#include "panel/header_rows.hpp"
#include "panel/number.hpp"
#include "panel/variable_rules.hpp"

namespace synthctl {
namespace {

constexpr Index kMostLinesKept = 1000;

void record_line(Names& lines, Index line) {
  if (lines.size() < kMostLinesKept) lines.push_back(std::to_string(line));
}

// Whether a row has a unit and a period where the table has columns for them. A number there may be a value that a
// missing field has shifted, so it counts only if the row reaches the last column of values.
bool has_its_keys(const Row& row, const TableShape& shape) {
  const auto is_reached = [&](const auto& value) {
    return value.column < row.fields.size() || value.column >= row.width;
  };
  const bool is_whole = !row.is_too_long() && std::ranges::all_of(shape.values, is_reached);
  const std::string_view unit = row.at(shape.unit_column);
  const std::string_view period = row.at(shape.time_column);
  const bool is_name = !unit.empty() && (is_letter(unit[0]) || (unit[0] & '\x80') != 0) && !is_missing_marker(unit);
  const bool is_code = is_whole && !unit.empty() && is_digit(unit[0]);
  return (!shape.unit_column || is_name || is_code) &&
         (!shape.time_column || looks_like_time(period) || (is_whole && parse_time(period).is_time()));
}

// Whether a row calls itself a total: in its first cell, in a key column, or in a cell beyond the header's last column,
// as Google Analytics does. Before a unit and a period, a first cell such as "All ages" only says what the row counts.
bool is_row_of_totals(const Row& row, const TableShape& shape) {
  const auto first = std::ranges::find_if_not(row.fields, &std::string_view::empty);
  return (names_a_total(*first) && !has_its_keys(row, shape)) || names_a_total(row.at(shape.unit_column)) ||
         names_a_total(row.at(shape.time_column)) ||
         (row.is_too_long() && row.at(shape.unit_column).empty() && names_a_total(row.fields.back()));
}

}  // namespace

TableReader::TableReader(TableHead head, const PanelRequest& request)
    : request_(request),
      head_(std::move(head)),
      header_rows_left_(complete_header(head_, request)),
      width_(head_.header.size()),
      merged_(head_, request),
      keys_(head_, request),
      filter_(head_, request),
      derivation_(head_, request),
      shape_(find_shape(head_, joined_name(keys_.unit_names()), joined_name(keys_.time_names()), request)),
      builder_(start_panel()),
      parser_(head_, request, shape_.variables.size()),
      others_(head_, shape_, keys_, request),
      unit_labels_(head_, shape_, width_ + keys_.compound_parts().size()),
      cells_(shape_.values.size()),
      cell_of_variable_(shape_.variables.size()) {
  head_.rows = {};
  for (Index k = 0; k < shape_.values.size(); ++k) {
    if (const auto variable = shape_.values[k].variable) cell_of_variable_[*variable] = k;
  }
  if (shape_.layout != Layout::long_table) plan_wide_columns();
  const auto is_measured = [](const std::string& name) { return is_among(fold(name), "|value|obs_value|"); };
  for (const std::string& variable : shape_.variables) {
    // The request may name the variable itself, or one of its dummies, such as "region=north".
    const auto is_named = [&](const std::string& name) {
      for (Index sign = name.find('='); sign != std::string::npos; sign = name.find('=', sign + 1)) {
        if (find_name({variable}, name.substr(0, sign))) return true;
      }
      return find_name({variable}, name).has_value();
    };
    may_hold_text_.push_back(std::ranges::any_of(request.categories, is_named));
    const auto derived = find_name(request.rows.derived.names(), variable);
    if (is_measured(variable) ||
        (derived && std::ranges::any_of(request.rows.derived[*derived].second.variables(), is_measured)))
      measured_ = may_hold_text_.size() - 1;
  }
}

// Finds the period or unit of each value column, and the columns that repeat an earlier one's.
void TableReader::plan_wide_columns() {
  std::map<std::pair<std::optional<Index>, std::string>, Index> first_columns;
  Names to_skip = request_.options.skip_columns;
  for (Index k = 0; k < shape_.values.size() && !shape_.values[k].is_constant; ++k) {
    const auto& value = shape_.values[k];
    // Codes such as 2018.1 and 2018.10 are the same number and yet two periods, so numbers are compared as text.
    const TimeReading reading =
        shape_.unit_column && !parse_plain(value.label) ? parse_time(value.label) : TimeReading{};
    const std::string key = reading.day_first ? reading.day_first->label() : value.label;
    const Index first = first_columns.try_emplace({value.variable, key}, k).first->second;
    const bool is_added_up = request_.rows.combines() && value.label == shape_.values[first].label;
    if (first == k || is_added_up) {
      column_keys_.push_back(shape_.unit_column ? builder_.time(value.label, '.', 1).value()
                                                : builder_.unit(value.label));
      if (column_keys_.back() == periods_.size()) periods_.push_back(column_keys_.back());
      continue;
    }
    column_keys_.push_back(column_keys_[first]);
    const Index earlier = shape_.values[first].column;
    const std::string& name = head_.header[value.column];
    repeated_columns_[k] =
        fmt::format("columns {} ({}) and {} ({}) are both for {}.", earlier + 1, in_quotes(head_.header[earlier]),
                    value.column + 1, in_quotes(name), printable(key));
    to_skip.push_back(fold(name) == fold(head_.header[earlier]) ? fmt::format("column {}", value.column + 1) : name);
  }
  for (auto& repeated : repeated_columns_) {
    repeated.second +=
        fmt::format("\nChoose one column of each pair. To keep the first, set \"read\": {{\"skip_columns\": {}}}.",
                    json_list(to_skip));
  }
}

PanelBuilder TableReader::start_panel() {
  std::vector<VariableRule> rules = plan_rules(shape_, head_, request_.rows);
  const auto columns_of = [&](std::optional<Index> column, const Names& parts) {
    if (parts.size() > 1) return parts;
    return column ? Names{head_.column_name(*column)} : Names{};
  };
  Panel panel;
  panel.source = head_.source;
  panel.line_word = head_.line_word;
  panel.unit_columns = columns_of(shape_.unit_column, keys_.unit_names());
  panel.time_columns = columns_of(shape_.time_column, keys_.time_names());
  panel.axis.date_order = request_.options.date_order;
  if (shape_.time_column) panel.axis.code = head_.time_codes[*shape_.time_column];
  panel.variables = shape_.variables;
  panel.available = shape_.available.empty() ? head_.header : shape_.available;
  panel.headers = head_.tiers;
  panel.headers.insert(panel.headers.begin(), head_.header);
  if (!head_.tiers.empty()) panel.notes.push_back(fmt::format("header: {} rows, joined", head_.tiers.size()));
  panel.unnamed = shape_.unnamed;
  panel.layout = shape_.layout;
  panel.row_per_variable = shape_.variable_column.has_value();
  panel.warnings = shape_.warnings;
  for (const auto& [name, column] : shape_.attributes) panel.attribute_styles[name] = head_.style(column);
  if (shape_.layout != Layout::long_table) {
    panel.notes.emplace_back(shape_.layout == Layout::column_per_period ? "layout: one column per period"
                                                                        : "layout: one column per unit");
  }
  if (shape_.variable_column)
    panel.notes.push_back("variables: named in column " + in_quotes(head_.header[*shape_.variable_column]));
  if (shape_.unnamed && !shape_.indicator.empty() && request_.rows.where.empty())
    panel.notes.push_back("indicator: " + shape_.indicator);
  return {std::move(panel), std::move(rules)};
}

bool TableReader::needs(Index column) const {
  return shape_.is_key(column) || derivation_.reads(column) || column == keys_.compound_column() ||
         std::ranges::count(head_.reserved, column) > 0 ||
         std::ranges::count(shape_.values, column, &TableShape::ValueColumn::column) > 0 ||
         std::ranges::count(shape_.attributes, column, &std::pair<std::string, Index>::second) > 0;
}

std::optional<Index> TableReader::variable_of_row(std::string_view name) {
  if (const auto known = row_variables_.find(name)) return row_variable_numbers_[*known];
  row_variables_.add(name);
  return row_variable_numbers_.emplace_back(find_name(shape_.variables, name));
}

// Reads the row's value columns into `cells_`, and returns whether the row has a number in a column in use.
bool TableReader::parse_cells(Row& row, Index variable) {
  bool has_number = !derivation_.empty() && derivation_.compute(row);
  for (Index k = 0; k < cells_.size(); ++k) {
    const auto& value = shape_.values[k];
    if (derivation_.makes(value.column)) {
      cells_[k] = derivation_.value(value.column).cell;
      continue;
    }
    cells_[k] = parser_.parse(row[value.column], value.column, value.variable.value_or(variable), row.line);
    has_number |= std::isfinite(cells_[k].value);
  }
  return has_number;
}

// Whether a text is a period of a kind that read.periods leaves out.
bool TableReader::is_of_other_kind(std::string_view period) {
  if (const auto known = period_texts_.find(period)) return are_of_other_kind_[*known];
  const TimeReading reading = parse_time(period);
  if (!reading.is_time()) return false;
  period_texts_.add(period);
  return are_of_other_kind_.emplace_back(!reading.can_be(request_.options.periods.value_or(TimeKind::number)));
}

void TableReader::add_row(Fields fields, Index line) {
  if (std::ranges::all_of(fields, &std::string_view::empty) || line > request_.options.last_line.value_or(line)) return;
  if (header_rows_left_ > 0) {
    --header_rows_left_;
    return;
  }
  Row row{.fields = merged_.fill(fields), .width = width_, .line = line};
  keys_.extend(row);
  // A wide table's header may be repeated further down, where its years would pass for a unit's values.
  if (!shape_.time_column && !row.at(shape_.unit_column).empty() &&
      row.at(shape_.unit_column) == head_.header[shape_.unit_column.value_or(0)])
    return record_line(skipped_lines_, line);
  // In a row with too many fields, the cells may be under the wrong headers, so `where` is not trusted to drop it.
  const Verdict verdict = row.is_too_long() ? Verdict::keep : filter_(row);
  if (verdict == Verdict::drop) return;
  if (request_.options.periods && is_of_other_kind(row.at(shape_.time_column))) {
    ++rows_of_other_periods_;
    return;
  }
  const auto variable = shape_.variable_column ? variable_of_row(row[*shape_.variable_column]) : 0;
  if (!variable) return skip_row_of_other_variable(row);
  const bool has_number = parse_cells(row, *variable);
  const auto period = period_of_row(row, has_number);
  if (!period) return skip_row(row, *variable, has_number);
  if (verdict == Verdict::unclear)
    return faults_.add(fmt::format("{} {}: {}", head_.line_word, line, filter_.explain_unclear(row)));
  if (fields.size() < width_) record_line(short_lines_, line);
  const bool is_by_row = shape_.layout != Layout::long_table || shape_.variable_column;
  const std::optional<Index> measured = is_by_row ? variable : measured_;
  others_.observe(row, has_number ? measured : std::nullopt);
  store(row, shape_.unit_column ? builder_.unit(row[*shape_.unit_column]) : 0, *period, *variable);
}

// Returns the row's period, or nothing if it is not a valid row of data. In a table with a column for each period,
// every row of data gives 0.
std::optional<Index> TableReader::period_of_row(const Row& row, bool has_number) {
  const std::string_view unit = row.at(shape_.unit_column);
  if ((shape_.unit_column && unit.empty()) || row.is_too_long()) return std::nullopt;
  const bool is_short = row.fields.size() < width_;
  if (is_short && is_row_of_totals(row, shape_)) return std::nullopt;
  // A title, a footnote or a repeated header has no number in a column in use, so skipping it loses nothing.
  if (!has_number && (!shape_.time_column || (is_short && !builder_.knows_unit(unit)))) return std::nullopt;
  if (!shape_.time_column) return 0;
  return builder_.time(row[*shape_.time_column], head_.decimals[*shape_.time_column].value_or('.'), row.line);
}

// Handles a row that `period_of_row` did not accept. If the row has a number, it is a fault, unless it is a total or an
// annual mean. Otherwise it is a note, or a unit without values.
void TableReader::skip_row(const Row& row, Index variable, bool has_number) {
  const std::string_view unit = row.at(shape_.unit_column);
  if (!has_number && !shape_.time_column && !unit.empty() && row.fields.size() == width_ &&
      keep_empty_unit(row, variable))
    return;
  if (has_number && is_annual_mean(row.at(shape_.time_column))) {
    ++annual_means_;
  } else if (has_number && !is_row_of_totals(row, shape_)) {
    const bool is_bare = unit.empty() && row.at(shape_.time_column).empty() && !row.is_too_long();
    if (is_bare && bare_rows_.empty() && !cells_.empty()) {
      bare_rows_.emplace_back(row.line, cells_.front().value);
    } else {
      report_row(row);
    }
  } else {
    record_line(skipped_lines_, row.line);
  }
}

// A row with neither unit nor period is an unlabelled total if its first value is the sum of the other rows'.
void TableReader::check_bare_totals() {
  for (const auto& [line, value] : bare_rows_) {
    if (std::abs(value - sum_of_first_values_) <= 1e-6 * std::abs(value) && rows_stored_ > 1) {
      record_line(skipped_lines_, line);
    } else {
      report_row({.fields = {}, .width = head_.header.size(), .line = line});
    }
  }
}

void TableReader::skip_row_of_other_variable(const Row& row) {
  ++rows_of_other_variables_;
  const std::string_view unit = row.at(shape_.unit_column);
  if (unit.empty() || row[*shape_.variable_column].empty() || units_of_other_variables_.find(unit)) return;
  const auto has_number = [&](const auto& value) {
    return !derivation_.makes(value.column) && is_number_cell(row[value.column]);
  };
  if (std::ranges::none_of(shape_.values, has_number)) return;  // It is a footer's row, or has nothing to lose.
  units_of_other_variables_.add(unit);
  first_other_variables_.emplace_back(row.line, row[*shape_.variable_column]);
}

// Whether a wide table's row without numbers may be a note: it has one text, perhaps merged over the row, or it has
// words in some value columns and nothing in the others.
bool TableReader::is_note(const Row& row) const {
  const std::string_view unit = row.at(shape_.unit_column);
  if (std::ranges::all_of(row.fields, [&](std::string_view text) { return text.empty() || text == unit; })) return true;
  const auto has_words = [&](const auto& value) {
    return std::ranges::count_if(row[value.column], is_letter) >= 4 && !value.is_constant &&
           (!is_missing_marker(row[value.column]) || is_missing_marker(unit));
  };
  const auto is_empty = [&](const auto& value) { return row[value.column].empty(); };
  return std::ranges::any_of(shape_.values, has_words) && std::ranges::any_of(shape_.values, is_empty);
}

// Stores a wide table's row that has no values, so that its unit does not leave the donor pool unnoticed. A repeated
// header is not stored. A row that may be a note becomes a unit only once more data follow.
// Returns whether the row was stored.
bool TableReader::keep_empty_unit(const Row& row, Index variable) {
  const std::string_view unit = row.at(shape_.unit_column);
  const auto is_heading = [&](const Names& tier) { return tier[shape_.unit_column.value_or(0)] == unit; };
  if (unit == builder_.panel().unit_column() ||
      (shape_.unit_column < width_ && std::ranges::any_of(head_.tiers, is_heading)))
    return false;
  if (is_note(row)) {
    lone_names_.emplace_back(unit);
    return false;
  }
  store(row, builder_.unit(unit), 0, variable);
  return true;
}

// Stores the row's values. In a wide table, each value's column gives its period or its unit, and that argument is
// ignored.
void TableReader::store(const Row& row, Index unit, Index period, Index variable) {
  if (rows_stored_++ == 0) first_data_line_ = row.line;
  if (!cells_.empty() && std::isfinite(cells_.front().value)) sum_of_first_values_ += cells_.front().value;
  unit_labels_.observe(row, unit);
  for (const std::string& name : lone_names_) builder_.unit(name);
  lone_names_.clear();
  for (const auto& [name, column] : shape_.attributes) builder_.describe(unit, name, row[column]);
  for (Index k = 0; k < cells_.size(); ++k) {
    const auto& value = shape_.values[k];
    if (value.is_constant) {
      for (const Index each : periods_) store_cell(row, k, {unit, each, *value.variable});
    } else if (shape_.layout == Layout::long_table) {
      store_cell(row, k, {unit, period, value.variable.value_or(variable)});
    } else if (value.column < row.fields.size()) {
      const Index cell_unit = shape_.unit_column ? unit : column_keys_[k];
      const Index cell_period = shape_.time_column ? period : column_keys_[k];
      const Panel::CellKey key{cell_unit, cell_period, value.variable.value_or(variable)};
      if (const auto repeated = repeated_columns_.find(k); repeated != repeated_columns_.end()) {
        builder_.panel().add_fault(
            key, {.kind = Panel::CellFault::Kind::derived, .text = repeated->second, .line = row.line});
        cells_[k] = {.value = kInfinity};
      }
      store_cell(row, k, key);
    }
  }
}

// Stores the current row's cell in value column number `position`, with its weight and any fault.
void TableReader::store_cell(const Row& row, Index position, const Panel::CellKey& key) {
  auto [value, fault] = cells_[position];
  Panel& panel = builder_.panel();
  double weight = 1;
  const bool is_category = fault == Panel::CellFault::Kind::text && may_hold_text_[key[2]];
  if (const auto weights = builder_.rules()[key[2]].weight; weights && (std::isfinite(value) || is_category)) {
    weight = cells_[cell_of_variable_[*weights]].value;
    if (!(weight >= 0 && weight < kInfinity)) {
      const Index column = shape_.values[cell_of_variable_[*weights]].column;
      const std::string weight_text = derivation_.makes(column) ? exact_text(weight) : std::string(row[column]);
      value = weight = kInfinity;
      if (is_category) panel.faults.erase(key);  // An earlier row's text is no fault if the texts become shares.
      panel.add_fault(key,
                      {.kind = Panel::CellFault::Kind::derived,
                       .text = fmt::format("{} {}: the weight {} is {}, and not a number from 0 up.", head_.line_word,
                                           row.line, in_quotes(panel.variables[*weights]), in_quotes(weight_text)),
                       .line = row.line});
    }
  }
  const auto earlier_line = builder_.put(key, value, row.line, weight);
  if (earlier_line && *earlier_line != row.line && !panel.differences.contains(row.line))
    note_duplicate(row, *earlier_line);
  if (!fault) return;
  const Index column = shape_.values[position].column;
  if (is_category) builder_.put_text(key, row[column], weight);
  const std::string_view text = derivation_.makes(column) ? derivation_.value(column).text : row[column].substr(0, 200);
  panel.add_fault(key, {.kind = *fault, .text = std::string(text), .line = row.line});
}

// Looks for the cause of a duplicate row. If the first duplicate repeats the first row of data, and the next repeats a
// later one, the file seems to hold a second table.
void TableReader::note_duplicate(const Row& row, Index earlier_line) {
  others_.explain_duplicate(row, earlier_line, builder_.panel());
  if (earlier_line == 0 || duplicates_.size() == 2 || (!duplicates_.empty() && duplicates_.back().first == row.line))
    return;
  duplicates_.emplace_back(row.line, earlier_line);
  if (duplicates_.size() == 2 && duplicates_[0].second == first_data_line_ && earlier_line > first_data_line_ &&
      earlier_line < duplicates_[0].first)
    builder_.panel().second_table_line = duplicates_[0].first;
}

// Records why a row that has numbers cannot be placed in the panel.
void TableReader::report_row(const Row& row) {
  const std::string where = fmt::format("{} {}", head_.line_word, row.line);
  if (row.is_too_long()) {
    faults_.add(fmt::format("{} has {} fields, but the header has {}.", where, row.fields.size(), width_),
                "Put quotation marks around a field that holds the delimiter, or set read.delimiter.");
  } else if (shape_.unit_column && row[*shape_.unit_column].empty()) {
    faults_.add(fmt::format("{} has values but no unit.", where),
                "Name the unit on every row, or leave such rows out with \"where\".");
  } else {
    faults_.add(fmt::format("{} ({}): {} is not a period.", where, in_quotes(row.at(shape_.unit_column)),
                            in_quotes(row.at(shape_.time_column))),
                "Write periods like 1990, 2012.25, 2012Q2, 2012-04, 2012-W05 or 2012-04-30. \"time\" may list a year "
                "and a part of it, and \"where\" can leave rows out.");
  }
}

// In a table whose rows name their variable, reports each requested variable that no row holds.
void TableReader::check_row_variables(Panel& panel) const {
  if (!shape_.variable_column || shape_.variables.empty()) return;
  const auto hint = [&](Index variable) { return suggestion(shape_.variables[variable], row_variables_.texts()); };
  if (rows_stored_ == 0 && rows_of_other_variables_ > 0) {
    const std::string choice =
        fmt::format(" Name one as the outcome, or keep its rows, as with \"where\": {{{}: {}}}.",
                    in_quotes(head_.column_name(*shape_.variable_column)), in_quotes(row_variables_.texts().front()));
    fail("{}: no row holds the variable {}.{}{}{}", panel.source, in_quotes(shape_.variables[0]),
         shape_.indicator.empty() ? "" : " The first holds " + shape_.indicator + ".", hint(0),
         row_variables_.size() > 1 ? choice : "");
  }
  for (Index variable = 0; variable < shape_.variables.size(); ++variable) {
    if (std::ranges::count(row_variable_numbers_, variable) == 0 &&
        !shape_.values[cell_of_variable_[variable]].is_constant) {
      panel.variable_faults.emplace(variable, "no row has this name." + hint(variable));
    }
  }
}

// Warns of units whose rows all name unused variables, for instance because the variable is misspelt in those rows.
// Such a unit would otherwise leave the donor pool unnoticed.
void TableReader::warn_of_lost_units(Panel& panel) {
  Names lost;
  for (Index k = 0; k < units_of_other_variables_.size(); ++k) {
    const std::string& unit = units_of_other_variables_.texts()[k];
    if (builder_.knows_unit(unit) || unit == panel.unit_column() || names_a_total(unit)) continue;
    const auto& [line, variable] = first_other_variables_[k];
    lost.push_back(fmt::format("{} ({} {} has {})", in_quotes(unit), panel.line_word, line, in_quotes(variable)));
  }
  if (lost.empty()) return;
  std::ranges::sort(lost);
  warn(panel.warnings, WarningCode::unit_passed_over,
       "These units have no row of a variable in use, and were not read: {}. Mend the variable's name in those rows, "
       "or leave the units out with \"where\".",
       listing(lost, 4));
}

void TableReader::note_unread_parts(Panel& panel) const {
  Names unused;
  std::vector<bool> is_value(head_.header.size());
  for (const auto& value : shape_.values) is_value[value.column] = true;
  for (Index j = 0; j < width_; ++j) {
    if (!is_value[j] && !head_.header[j].empty() && !needs(j)) unused.push_back(in_quotes(head_.header[j]));
  }
  if (!unused.empty()) panel.notes.push_back("columns not read: " + listing(unused, kMostLinesKept));
  if (rows_of_other_variables_ > 0)
    panel.notes.push_back(fmt::format("skipped, as of other variables: {}", counted(rows_of_other_variables_, "row")));
  if (rows_of_other_periods_ > 0)
    panel.notes.push_back(fmt::format("skipped, as other kinds of period: {}", counted(rows_of_other_periods_, "row")));
  if (annual_means_ > 0)
    panel.notes.push_back(fmt::format("skipped, as annual means: {}", counted(annual_means_, "row")));
  if (!skipped_lines_.empty()) {
    panel.notes.push_back(
        fmt::format("skipped, as notes or totals: {}s {}", panel.line_word, listing(skipped_lines_, kMostLinesKept)));
  }
  if (!short_lines_.empty()) {
    warn(panel.warnings, WarningCode::short_rows,
         "Some rows have fewer fields than the header (line {}). Their last cells were taken as missing; check that no "
         "field was lost and that the file is whole.",
         listing(short_lines_, 4));
  }
}

Panel TableReader::finish() {
  check_bare_totals();
  faults_.raise(head_.source);
  if (rows_stored_ == 0 && rows_of_other_periods_ > 0)
    fail("{}: no period is of the kind that read.periods names. The first is {}.", head_.source,
         in_quotes(period_texts_.texts().front()));
  filter_.finish(builder_.panel());
  check_row_variables(builder_.panel());
  warn_of_lost_units(builder_.panel());
  builder_.panel().unit_labels = unit_labels_.finish();
  Panel panel = builder_.finish(shape_.unit_column ? head_.labels[*shape_.unit_column] : ValueLabels{});
  parser_.finish(panel, builder_.has_combined() || request_.rows.frequency);
  derivation_.finish(panel, shape_);
  merged_.finish(panel, builder_.has_combined());
  others_.finish(panel, builder_.has_combined());
  panel.text_advice = advice_on_texts(panel, request_.options);
  note_unread_parts(panel);
  if (request_.rows.combines()) {
    panel.notes.push_back(fmt::format("combine_rows: {} became {} by {}", counted(rows_stored_, "row"),
                                      counted(panel.units.size(), "unit"), counted(panel.axis.size(), "period")));
  }
  if (request_.rows.frequency) coarsen(panel, *request_.rows.frequency, builder_.rules());
  add_absent_periods(panel);
  return panel;
}

}  // namespace synthctl
