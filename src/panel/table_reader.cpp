#include "panel/table_reader.hpp"

#include <algorithm>
#include <cmath>

#include "panel/number.hpp"

namespace synthctl {
namespace {

constexpr Index kMostLinesKept = 1000;

std::string_view field(Fields fields, std::optional<Index> column) {
  return column && *column < fields.size() ? fields[*column] : std::string_view{};
}

bool has_too_many(Fields fields, Index width) {
  return fields.size() > width && !std::ranges::all_of(fields.subspan(width), &std::string_view::empty);
}

void remember(Names& lines, Index line) {
  if (lines.size() < kMostLinesKept) lines.push_back(std::to_string(line));
}

Panel empty_panel(const TableHead& head, const TableShape& shape, std::string line_word) {
  Panel panel;
  panel.source = head.source;
  panel.line_word = std::move(line_word);
  if (shape.unit_column) panel.unit_column = head.column_name(*shape.unit_column);
  if (shape.time_column) panel.time_column = head.column_name(*shape.time_column);
  panel.variables = shape.variables;
  panel.available = shape.available;
  panel.unnamed = shape.unnamed;
  panel.layout = shape.layout;
  panel.row_per_variable = shape.variable_column.has_value();
  if (shape.layout != Layout::long_table) {
    panel.notes.emplace_back(shape.layout == Layout::column_per_period ? "layout: one column per period"
                                                                       : "layout: one column per unit");
  }
  if (shape.variable_column) {
    panel.notes.push_back("variables: named in column " + in_quotes(head.header[*shape.variable_column]));
  }
  return panel;
}

}  // namespace

TableReader::TableReader(const TableHead& head, const PanelRequest& request, std::vector<std::optional<char>> decimals,
                         std::string line_word)
    : request_(request),
      shape_(find_shape(head, request)),
      width_(head.header.size()),
      decimals_(std::move(decimals)),
      builder_(empty_panel(head, shape_, std::move(line_word))),
      cells_(shape_.values.size()),
      percent_use_(shape_.variables.size()) {
  for (const auto& value : shape_.values) {
    if (shape_.layout == Layout::column_per_period) column_keys_.push_back(builder_.time(value.label, '.', 1).value());
    if (shape_.layout == Layout::column_per_unit) column_keys_.push_back(builder_.unit(value.label));
  }
}

TableReader::Cell TableReader::parse_cell(std::string_view text, Index column, Index variable, Index line) {
  const Names& missing = request_.options.missing;
  if (text.empty() || std::ranges::find(missing, text) != missing.end()) return {kMissing, false};
  std::optional<char> decimal = decimals_[column];
  if (!decimal) {
    const DecimalClue clue = decimal_clue(text);
    if (clue == DecimalClue::ambiguous) {
      builder_.panel().variable_faults.emplace(
          variable, fmt::format("{} (line {}) could have a decimal mark or a thousands separator, and no other number "
                                "settles it. Set read.decimal to \".\" or \",\".",
                                in_quotes(text), line));
    }
    decimal = clue == DecimalClue::comma ? ',' : '.';
  }
  const auto number = parse_number(text, *decimal);
  if (!number) return is_missing_marker(text) ? Cell{kMissing, false} : Cell{kInfinity, true};
  for (const std::string& code : missing) {
    if (parse_plain(code) == number) return {kMissing, false};  // -99 is also -99.0
  }
  Index& first = text.back() == '%' ? percent_use_[variable].first_with : percent_use_[variable].first_without;
  if (first == 0 && *number != 0) first = line;
  return {*number, false};
}

std::optional<Index> TableReader::variable_of_row(std::string_view name) {
  if (const auto known = row_variables_.find(name)) return row_variable_numbers_[*known];
  row_variables_.add(name);
  return row_variable_numbers_.emplace_back(find_name(shape_.variables, name));
}

void TableReader::add_row(Fields fields, Index line) {
  const auto row_variable = shape_.variable_column ? variable_of_row(field(fields, shape_.variable_column)) : 0;
  if (!row_variable || std::ranges::all_of(fields, &std::string_view::empty)) return;
  bool has_number = false;
  for (Index k = 0; k < cells_.size(); ++k) {
    const auto& value = shape_.values[k];
    cells_[k] = parse_cell(field(fields, value.column), value.column, value.variable.value_or(*row_variable), line);
    has_number |= std::isfinite(cells_[k].value);
  }
  const std::string_view unit = field(fields, shape_.unit_column);
  const bool has_unit = !shape_.unit_column || !unit.empty();
  const bool too_long = has_too_many(fields, width_);
  // A title, a footnote or a repeated header has no number in a column in use, so skipping it loses nothing.
  const bool odd = too_long || (fields.size() < width_ && !builder_.knows_unit(unit)) || !shape_.time_column;
  std::optional<Index> period;
  if (has_unit && !too_long && (has_number || !odd)) {
    period = shape_.time_column
                 ? builder_.time(field(fields, shape_.time_column), decimals_[*shape_.time_column].value_or('.'), line)
                 : 0;
  }
  if (!period) {
    if (!has_number && !shape_.time_column && has_unit && fields.size() == width_ &&
        keep_empty_unit(fields, line, *row_variable)) {
      return;
    }
    const bool is_total = !too_long && (names_a_total(fields.front()) || names_a_total(unit));
    return has_number && !is_total ? report_row(fields, line, has_unit) : remember(skipped_lines_, line);
  }
  if (fields.size() < width_) remember(short_lines_, line);
  store(fields, line, shape_.unit_column ? builder_.unit(unit) : 0, *period, *row_variable);
}

// In a wide table a unit with no values is still a unit, and must not leave the pool unnoticed. A name alone on its row
// may be a footnote, so it counts only once more data follow.
bool TableReader::keep_empty_unit(Fields fields, Index line, Index variable) {
  const std::string_view unit = field(fields, shape_.unit_column);
  if (std::ranges::count_if(fields, [](std::string_view text) { return !text.empty(); }) == 1) {
    lone_names_.emplace_back(unit);
    return false;
  }
  if (unit == builder_.panel().unit_column) return false;
  store(fields, line, builder_.unit(unit), 0, variable);
  return true;
}

void TableReader::store(Fields fields, Index line, Index unit, Index period, Index variable) {
  for (const std::string& name : lone_names_) builder_.unit(name);
  lone_names_.clear();
  for (const auto& [name, column] : shape_.attributes) builder_.describe(unit, name, field(fields, column));
  for (Index k = 0; k < cells_.size(); ++k) {
    const Panel::CellKey key{shape_.unit_column ? unit : column_keys_[k], shape_.time_column ? period : column_keys_[k],
                             shape_.values[k].variable.value_or(variable)};
    if (!std::isinf(cells_[k].value)) {
      builder_.put(key, cells_[k].value, line);
      continue;
    }
    const auto kind = cells_[k].is_text ? Panel::CellFault::Kind::text : Panel::CellFault::Kind::infinite;
    builder_.put_unusable(key, {kind, std::string(fields[shape_.values[k].column].substr(0, 200)), line, 0});
  }
}

void TableReader::report_row(Fields fields, Index line, bool has_unit) {
  const std::string where = fmt::format("{} {}", builder_.panel().line_word, line);
  const std::string_view time = field(fields, shape_.time_column);
  if (has_too_many(fields, width_)) {
    faults_.add(fmt::format("{} has {} fields, but the header has {}.", where, fields.size(), width_),
                "Put quotation marks around a field that holds the delimiter, or set read.delimiter.");
  } else if (!has_unit) {
    faults_.add(fmt::format("{} has values but no unit.", where),
                "Name the unit on every row, and remove rows of totals.");
  } else {
    faults_.add(
        fmt::format("{} ({}): {} is not a period.", where, in_quotes(field(fields, shape_.unit_column)),
                    in_quotes(time)),
        "Write periods like 1990, 2012.25, 2012Q2, 2012-04, 2012-W05 or 2012-04-30, and remove rows of totals.");
  }
}

void TableReader::finish_variables(Panel& panel) const {
  for (Index variable = 0; variable < percent_use_.size(); ++variable) {
    const auto [with, without] = percent_use_[variable];
    if (with != 0 && without != 0) {
      panel.variable_faults.emplace(
          variable,
          fmt::format("line {} has a percent sign and line {} has none. Write them in one way.", with, without));
    } else if (with != 0) {
      panel.notes.push_back(fmt::format("{}: in percent, so 12.5% is 12.5", in_quotes(panel.variables[variable])));
    }
    if (shape_.variable_column && std::ranges::count(row_variable_numbers_, variable) == 0) {
      panel.variable_faults.emplace(
          variable, "no row has this name." + suggestion(panel.variables[variable], row_variables_.texts()));
    }
  }
}

Panel TableReader::finish(const std::map<std::string, std::string>& unit_labels) {
  faults_.raise(builder_.panel().source);
  if (shape_.variable_column &&
      std::ranges::none_of(row_variable_numbers_, [](auto number) { return number.has_value(); }) &&
      !shape_.variables.empty()) {
    fail("{}: no row holds the variable {}.{}", builder_.panel().source, in_quotes(shape_.variables[0]),
         suggestion(shape_.variables[0], row_variables_.texts()));
  }
  Panel panel = builder_.finish(request_.options.date_order, unit_labels);
  finish_variables(panel);
  if (!skipped_lines_.empty()) {
    panel.notes.push_back(fmt::format("skipped, as notes or totals: {}s {}", panel.line_word, listing(skipped_lines_)));
  }
  if (!short_lines_.empty()) {
    warn(panel.warnings, "short_rows",
         "Some rows have fewer fields than the header (line {}). Their last cells were taken as missing; check that no "
         "field was lost and that the file is whole.",
         listing(short_lines_, 4));
  }
  return panel;
}

}  // namespace synthctl
