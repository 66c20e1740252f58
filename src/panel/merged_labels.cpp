#include "panel/merged_labels.hpp"

#include <algorithm>

#include "panel/advice.hpp"
#include "panel/time_parser.hpp"

namespace synthctl {
namespace {

std::string_view cell_in(const Names& row, Index column) {
  return column < row.size() ? std::string_view(row[column]) : "";
}

bool is_key_column(const std::string& column, const PanelRequest& request) {
  return find_name(request.unit, column) || find_name(request.time, column);
}

// Returns the condition that `where` has on a column, or null.
const Condition* condition_on(const std::string& column, const PanelRequest& request) {
  const auto found = find_name(request.rows.where.names(), column);
  return found ? &request.rows.where[*found].second : nullptr;
}

// Whether the spec reads the column's values, among which an empty cell is a missing one.
bool is_read_as_values(const std::string& column, const PanelRequest& request) {
  const auto reads_it = [&](const auto& derived) { return find_name(derived.second.variables(), column).has_value(); };
  return find_name(request.variables, column) || find_name(request.attributes, column) ||
         std::ranges::any_of(request.rows.derived, reads_it);
}

// Whether many sampled rows have the unit and period of an earlier row. Then the table needs another column to tell its
// rows apart, as one of blocks does.
bool repeats_its_keys(const TableHead& head, const PanelRequest& request) {
  Indices columns = first_indices(head.header.size());
  std::erase_if(columns, [&](Index j) { return !is_key_column(head.column_name(j), request); });
  std::vector<std::string_view> key(columns.size());
  std::set<std::vector<std::string_view>> keys;
  for (const Names& row : head.rows) {
    for (Index k = 0; k < columns.size(); ++k) {
      if (!cell_in(row, columns[k]).empty()) key[k] = row[columns[k]];
    }
    keys.insert(key);
  }
  return 4 * (head.rows.size() - keys.size()) >= head.rows.size();
}

// Whether a column has texts that belong to their own rows alone. Its header calls them remarks, or most of them have
// another text right below, as codes do that only some units have.
bool describes_single_rows(const TableHead& head, Index column) {
  const auto is_remark = [](const std::string& word) {
    return is_among(word, "|note|notes|footnote|footnotes|comment|comments|remark|remarks|flag|flags|exclude|drop|");
  };
  const Index labels = head.count_cells(column, [](const std::string& cell) { return !cell.empty(); });
  Index alone = 0;
  for (Index k = 0; k + 1 < head.rows.size(); ++k)
    alone += !cell_in(head.rows[k], column).empty() && !cell_in(head.rows[k + 1], column).empty() ? 1 : 0;
  return 2 * alone > labels || std::ranges::any_of(words_in(head.header[column]), is_remark);
}

// Whether no other column could tell apart two rows with the same label in this one.
bool is_only_label_column(const TableHead& head, Index column, const PanelRequest& request) {
  return request.options.variable_column.empty() &&
         std::ranges::none_of(first_indices(head.header.size()), [&](Index j) {
           const std::string name = head.column_name(j);
           return j != column &&
                  (is_key_column(name, request) || condition_on(name, request) != nullptr || head.holds_text(j));
         });
}

// Refuses a condition that drops a label with empty cells below it, since it may be meant for one row or for a block.
void refuse_unclear_exclusion(const TableHead& head, Index column, const Condition& condition) {
  if (!condition.negated) return;
  Names dropped;
  for (const Literal& value : condition.values) dropped.push_back(value.text);
  Names kept;
  std::optional<std::string> unclear;
  for (Index k = 0; k < head.rows.size(); ++k) {
    const std::string label(cell_in(head.rows[k], column));
    if (label.empty()) continue;
    if (!find_name(dropped, label)) {
      kept.push_back(label);
    } else if (!unclear && k + 1 < head.rows.size() && cell_in(head.rows[k + 1], column).empty()) {
      unclear = label;
    }
  }
  if (!unclear) return;
  const std::string name = json_string(head.column_name(column));
  const std::string for_blocks = json_list(kept);
  kept.emplace_back();
  fail(
      "{0}: the cells below {1} in the column {2} are empty, so it is unclear whether \"where\" should drop their rows "
      "too. List all the labels to keep. If each label stands for its own row alone, the list needs the empty text: "
      "\"where\": {{{2}: {3}}}. If it stands for the rows below it too, set \"where\": {{{2}: {4}}}. "
      "These lists come from the first {5} rows, so add any labels from further down.",
      head.source, in_quotes(*unclear), name, json_list(kept), for_blocks, head.rows.size());
}

// Whether `where` should see the empty cells of a column as they are, although the column looks like one of blocks.
bool is_filtered_as_written(const TableHead& head, Index column, const PanelRequest& request) {
  const std::string name = head.column_name(column);
  const Condition* condition = condition_on(name, request);
  if (condition == nullptr) return false;
  if (std::ranges::count(condition->values, "", &Literal::text) > 0) return true;
  // Rows of standard errors below each unit's row, for instance, would only become duplicates of that row.
  if (is_key_column(name, request)) return !request.rows.combines() && is_only_label_column(head, column, request);
  if (repeats_its_keys(head, request)) return false;
  if (describes_single_rows(head, column)) return true;
  refuse_unclear_exclusion(head, column, *condition);
  return false;
}

}  // namespace

MergedLabels::MergedLabels(TableHead& head, const PanelRequest& request) {
  bool is_leading = true;  // no column to the left has a value in every row
  for (Index j = 0; j < head.header.size(); ++j) {
    const std::string name = head.column_name(j);
    if (!is_leading && j > 20) break;
    const bool is_key = is_key_column(name, request);
    if ((is_key || (is_leading && !is_read_as_values(name, request))) && has_blocks(head, j, is_key) &&
        !is_filtered_as_written(head, j, request)) {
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
  if (head.rows.empty() || cell_in(head.rows.front(), column).empty()) return false;
  std::set<std::string_view> in_outer_block;
  Index labels = 0;
  for (const Names& row : head.rows) {
    if (!columns_.empty() && !cell_in(row, columns_.back().column).empty()) in_outer_block.clear();
    const std::string_view label = cell_in(row, column);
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
