#include "panel/merged_labels.hpp"

#include <algorithm>

#include "panel/time_parser.hpp"

namespace synthctl {
namespace {

// Whether the spec gives the column's empty cells a meaning of their own: a missing value, or one that `where` selects.
bool may_be_empty(const std::string& column, const PanelRequest& request) {
  const auto condition = find_name(request.rows.where.names(), column);
  const auto reads_it = [&](const auto& derived) { return find_name(derived.second.variables(), column).has_value(); };
  return find_name(request.variables, column) || find_name(request.attributes, column) ||
         std::ranges::any_of(request.rows.derived, reads_it) ||
         (condition && std::ranges::count(request.rows.where[*condition].second.values, "", &Literal::text) > 0);
}

}  // namespace

MergedLabels::MergedLabels(TableHead& head, const PanelRequest& request) {
  bool is_leading = true;  // no column to the left has a value in every row
  for (Index j = 0; j < head.header.size(); ++j) {
    const std::string name = head.column_name(j);
    if (!is_leading && j > 20) break;
    const bool is_key = find_name(request.unit, name) || find_name(request.time, name);
    if ((is_key || (is_leading && !may_be_empty(name, request))) && has_blocks(head, j, is_key)) {
      columns_.push_back({.column = j, .name = name});
    } else if (is_leading && head.count_cells(j, [](const std::string& cell) { return !cell.empty(); }) > 0) {
      is_leading = false;
    }
  }
  if (columns_.empty()) return;
  MergedLabels of_sample = *this;
  for (Names& row : head.rows) {
    const std::vector<std::string_view> cells(row.begin(), row.end());
    const Fields filled = of_sample.fill(cells);
    row = Names(filled.begin(), filled.end());
  }
}

bool MergedLabels::has_blocks(const TableHead& head, Index column, bool is_key) const {
  const auto cell = [](const Names& row, Index j) { return j < row.size() ? std::string_view(row[j]) : ""; };
  if (head.rows.empty() || cell(head.rows.front(), column).empty()) return false;
  std::set<std::string_view> in_outer_block;
  Index labels = 0;
  for (const Names& row : head.rows) {
    if (!columns_.empty() && !cell(row, columns_.back().column).empty()) in_outer_block.clear();
    const std::string_view label = cell(row, column);
    if (label.empty()) continue;
    const bool is_code = std::ranges::all_of(label, is_digit);
    if (!in_outer_block.insert(label).second ||
        (!is_key && !is_code && is_number_cell(label) && !looks_like_time(label)))
      return false;
    ++labels;
  }
  const Index blanks = head.rows.size() - labels;
  return blanks >= 2 && 3 * blanks >= head.rows.size() && (is_key || labels >= 2);
}

Fields MergedLabels::fill_columns(Fields fields) {
  fields_.assign(fields.begin(), fields.end());
  bool starts_block = false;
  for (LabelColumn& each : columns_) {
    if (each.column >= fields_.size()) break;
    std::string_view& cell = fields_[each.column];
    if (starts_block) each.label.clear();
    const bool is_written = !cell.empty();
    if (is_written) {
      each.repeats |= each.was_written && cell == each.label;
      starts_block |= cell != each.label;
      each.label = cell;
    } else if (!each.repeats) {
      cell = each.label;
    }
    each.was_written = is_written;
  }
  return fields_;
}

void MergedLabels::finish(Panel& panel, bool has_combined) const {
  if (columns_.empty()) return;
  Names names;
  for (const LabelColumn& each : columns_) names.push_back(in_quotes(each.name));
  panel.notes.push_back(fmt::format("{}: an empty cell takes the label above it, as if merged", listing(names)));
  if (!has_combined) return;
  warn(panel.warnings, WarningCode::labels_filled_down,
       "Empty cells in {} took the label above them, as merged cells would, and their rows were combined with that "
       "label's. If they belong to no label, remove those rows.",
       listing(names));
}

}  // namespace synthctl
