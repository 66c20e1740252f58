#include "panel/other_columns.hpp"

#include <algorithm>

#include "panel/group_names.hpp"
#include "panel/number.hpp"
#include "panel/time_parser.hpp"

namespace synthctl {
namespace {

constexpr Index kBytesRemembered = Index{4} << 20U;
constexpr Index kDuplicatesExplained = 5000;
constexpr Index kValuesShown = 12;
// The headers that statistical agencies give to a column of multipliers.
constexpr std::string_view kMultipliers =
    "|unit mult|unit multiplier|powercode|powercode code|scalar factor|scalar id|scale|";

// Ranks a column that differs between two duplicate rows by how likely it is to be the reason for both rows. From the
// likeliest: 0 is a part of the period, 1 is text, 2 is a small whole number and so perhaps a code, 3 is a flag or a
// note, and 4 is just another measurement.
int rank_as_reason(const std::string& name, std::string_view text) {
  const auto is_remark = [](const std::string& word) {
    return is_among(word, "|flag|flags|status|note|notes|footnote|comment|");
  };
  const auto number = parse_number(text, '.');
  if (part_named(name) || (fold(name) == "period" && text.size() <= 3)) return 0;
  if (std::ranges::any_of(words_in(name), is_remark)) return 3;
  if (decimal_clue(text) == DecimalClue::not_a_number && !is_missing_marker(text)) return 1;
  return number && *number == std::floor(*number) && std::abs(*number) < 100 ? 2 : 4;
}

// Whether a cell names a total, as "Total" or the SDMX code "_T" does. This runs on every row, so the first three
// letters rule out nearly all cells before the slower test.
bool is_total_cell(std::string_view text) {
  if (text.size() < 3) return text == "T" || text == "_T";
  const std::array<char, 3> start{static_cast<char>(text[0] | ' '), static_cast<char>(text[1] | ' '),
                                  static_cast<char>(text[2] | ' ')};
  const std::string_view letters(start.data(), 3);
  const bool may_be = letters == "tot" || letters == "all" || letters == "bot" || letters == "sub" ||
                      letters == "gra" || letters == "ins" || letters == "ges" || letters == "amb";
  return may_be && names_a_total(text);
}

}  // namespace

OtherColumns::OtherColumns(const TableHead& head, const TableShape& shape, const KeyColumns& keys,
                           const PanelRequest& request)
    : known_units_(request.known_units) {
  std::vector<bool> is_read(head.header.size());
  // `synthctl init` reads every column of numbers, and any of them may be a code that tells rows apart. Columns that it
  // reads without a request therefore count as unused here.
  for (const auto& value : shape.values) {
    is_read[value.column] = !request.all_variables || !value.variable || find_name(request.variables, value.label);
  }
  for (Index j = 0; j < head.header.size(); ++j) {
    header_.push_back(head.column_name(j));
    if (is_read[j] || shape.is_key(j) || j == keys.compound_column()) continue;
    columns_.push_back(j);
    const std::string name = join(words_in(head.header[j]), " ");
    const bool is_multiplier = is_among(name, kMultipliers);
    if (is_multiplier || is_among(name, "|unit|unit measure|unit of measure|uom|currency|")) {
      scales_.push_back(
          {.column = j, .is_multiplier = is_multiplier, .by_variable = std::vector<Names>(shape.variables.size())});
    }
  }
  // If an expression reads a multiplier, the user applies it, and so it may vary.
  const auto is_input = [&](const std::string& name) { return is_among(join(words_in(name), " "), kMultipliers); };
  const auto reads_one = [&](const auto& derived) { return std::ranges::any_of(derived.second.variables(), is_input); };
  if (std::ranges::any_of(request.rows.derived_from, is_input) || std::ranges::any_of(request.rows.derived, reads_one))
    std::erase_if(scales_, std::mem_fn(&Scale::is_multiplier));
  if (request.rows.combines()) total_watches_.resize(columns_.size());
  if (shape.unit_column && shape.unit_column == keys.compound_column()) {
    for (const Index column : keys.compound_parts()) key_parts_.emplace_back(column, Names{});
  }
}

void OtherColumns::watch_totals(const Row& row) {
  for (Index k = 0; k < total_watches_.size(); ++k) {
    TotalWatch& watch = total_watches_[k];
    const std::string_view text = row[columns_[k]];
    if (text.empty() || text == watch.total || (watch.has_others && !watch.total.empty())) continue;
    if (watch.total.empty() && is_total_cell(text)) {
      watch.total = text;
    } else {
      watch.has_others = true;
    }
  }
}

void OtherColumns::observe(const Row& row, std::optional<Index> variable) {
  watch_totals(row);
  for (Index k = 0; k < scales_.size() && variable; ++k)
    keep_two_least(scales_[k].by_variable[*variable], row[scales_[k].column]);
  for (auto& [column, texts] : key_parts_) keep_two_least(texts, row[column]);
  if (remembered_.size() > kBytesRemembered || columns_.empty() || !total_watches_.empty()) return;
  row_starts_.emplace_back(row.line, remembered_.size());
  for (const Index column : columns_) (remembered_ += row[column]) += '\0';
}

void OtherColumns::explain_duplicate(const Row& row, Index earlier_line, Panel& panel) {
  // After the first duplicates only some are looked at, to find a column that changes late in a sorted file.
  const bool is_explained = panel.differences.size() < kDuplicatesExplained;
  if (!is_explained && row.line % 17 != 0) return;
  const auto start = std::ranges::lower_bound(row_starts_, std::pair<Index, Index>{earlier_line, 0});
  if (start == row_starts_.end() || start->first != earlier_line) return;
  int best = 5;  // worse than any rank
  Names reasons;
  std::vector<Panel::Split> splits;
  const char* next = remembered_.data() + start->second;
  for (const Index column : columns_) {
    const std::string earlier = next;
    next += earlier.size() + 1;
    const std::string own(row[column]);
    if (own == earlier) continue;
    const int rank = std::min(rank_as_reason(header_[column], own), rank_as_reason(header_[column], earlier));
    if (rank < best) {
      reasons.clear();
      splits.clear();
    }
    best = std::min(best, rank);
    if (rank > best) continue;
    reasons.push_back(fmt::format("{} ({}, not {})", in_quotes(header_[column]), in_quotes(own), in_quotes(earlier)));
    splits.push_back({.column = header_[column], .values = {earlier, own}});
  }
  if (reasons.empty()) return;
  if (is_explained) panel.differences.emplace(row.line, listing(reasons, 3));
  if (best > 2) return;  // Flags and measurements are no use for choosing rows.
  // Columns that differ together, such as a code and its label, offer the same choice of rows, so only one of them is
  // recorded.
  auto known = std::ranges::find_first_of(panel.splits, splits, {}, &Panel::Split::column, &Panel::Split::column);
  if (known == panel.splits.end()) known = panel.splits.insert(known, {.column = splits.front().column, .values = {}});
  for (const std::string& value : std::ranges::find(splits, known->column, &Panel::Split::column)->values) {
    const bool has_room = known->values.size() < (is_total_cell(value) ? 2 * kValuesShown : kValuesShown);
    if (has_room && std::ranges::count(known->values, value) == 0) known->values.push_back(value);
  }
}

// Refuses a compound key as the unit if two or more of its parts vary. "A,CP_MEUR,DE" and "A,CLV10_MEUR,DE" would then
// be two units, although they are two series of one place.
void OtherColumns::check_compound_key(const Panel& panel) const {
  const auto varies = [](const auto& part) { return part.second.size() > 1; };
  if (std::ranges::count_if(key_parts_, varies) < 2) return;
  const Names treated = split(known_units_.empty() ? "" : known_units_.front(), ',');
  Names conditions;
  for (Index k = 0; k + 1 < key_parts_.size(); ++k) {
    const auto& [column, texts] = key_parts_[k];
    if (!varies(key_parts_[k])) continue;
    conditions.push_back(fmt::format("{}: {}", in_quotes(header_[column]),
                                     in_quotes(treated.size() == key_parts_.size() ? treated[k] : texts[0])));
  }
  fail(
      "{} holds several series for each place, so one would be a donor of another. Choose one, as with \"where\": "
      "{{{}}}. The parts of {} are columns, and \"unit\" may name one or several of them.",
      panel.source, join(conditions, ", "), in_quotes(header_.front()));
}

void OtherColumns::finish(Panel& panel, bool has_combined) const {
  check_compound_key(panel);
  for (Index k = 0; k < total_watches_.size() && has_combined; ++k) {
    if (total_watches_[k].total.empty() || !total_watches_[k].has_others) continue;
    warn(panel.warnings, WarningCode::total_among_rows,
         "Rows in which {0} is {1} look like totals, and were combined with the others. If so, add \"where\": {{{0}: "
         "{{\"not\": {1}}}}}.",
         in_quotes(header_[columns_[k]]), in_quotes(total_watches_[k].total))
        .doubt = "totals seem to be counted with their parts";
  }
  std::set<Index> warned;
  for (const auto& [column, is_multiplier, by_variable] : scales_) {
    for (Index variable = 0; variable < by_variable.size(); ++variable) {
      const Names& texts = by_variable[variable];
      if (texts.size() < 2) continue;
      const std::string what = fmt::format("{} is {} in some rows and {} in others", in_quotes(header_[column]),
                                           in_quotes(texts[0]), in_quotes(texts[1]));
      if (is_multiplier && panel.splits.empty()) {
        panel.variable_faults.emplace(
            variable, fmt::format("its scale changes, as {}. Keep one scale with \"where\", or apply it, as with "
                                  "\"derive\": {{\"y\": \"`{}` * 10^`{}`\"}} and the outcome \"y\".",
                                  what, printable(panel.variables[variable]), printable(header_[column])));
      } else if (warned.insert(variable).second) {
        warn(panel.warnings, WarningCode::mixed_measures,
             "{} is not in one unit of measure: {}. Keep one with \"where\".", in_quotes(panel.variables[variable]),
             what);
      }
    }
  }
}

}  // namespace synthctl
