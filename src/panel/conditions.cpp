#include "panel/conditions.hpp"

#include <algorithm>

#include "panel/number.hpp"
#include "panel/time_parser.hpp"

namespace synthctl {
namespace {

constexpr Index kMostTextsRemembered = 20'000;

// Returns one spelling for all texts that mean the same value, so that 6 matches 06 and 6.0, true matches 1, and
// 2020-03-01 matches 1 March 2020. Codes such as 1E5, and those of over 15 characters, are compared as text, because
// different codes could be the same number.
std::string canonical_spelling(std::string_view text, char decimal, std::optional<DateOrder> order) {
  const auto is_exponent = [](char letter) { return letter == 'e' || letter == 'E'; };
  const bool is_code =
      text.size() > 15 || (!text.empty() && is_digit(text[0]) && std::ranges::any_of(text, is_exponent));
  if (const auto number = is_code ? std::nullopt : parse_number(text, decimal)) return exact_text(*number + 0.0);
  const auto time =
      is_code || std::ranges::none_of(text, is_digit) ? std::nullopt : parse_time(text, decimal).resolve(order);
  return time && time->kind != TimeKind::number ? time->label() : fold(text);
}

// Returns the days that a period covers. A whole number of four digits is taken as a year, and other numbers give
// nothing.
std::optional<Interval> days_covered(const std::optional<Time>& time) {
  if (!time) return std::nullopt;
  if (time->kind != TimeKind::number) return Interval{time->start, time->end()};
  const bool is_year = time->start >= 1000 && time->start < 10'000 && time->start == std::floor(time->start);
  return is_year ? days_covered(part_of_year(TimeKind::fiscal_year, static_cast<int>(time->start), 1)) : std::nullopt;
}

}  // namespace

ConditionTest::ConditionTest(std::string key, Condition condition, ColumnStyle style,
                             std::optional<DateOrder> date_order)
    : key_(std::move(key)),
      condition_(std::move(condition)),
      labels_(std::move(style.labels)),
      decimal_(style.decimal),
      holds_numbers_(style.holds_numbers),
      date_order_(date_order),
      matched_(condition_.values.size()) {
  for (Index k = 0; k < matched_.size(); ++k) {
    const Literal& value = condition_.values[k];
    wanted_.emplace(canonical_spelling(value.text, value.is_number ? '.' : decimal_, date_order), k);
  }
}

bool ConditionTest::is_listed(std::string_view text) {
  bool listed = false;
  const auto label = labels_.find(std::string(text));
  // The value "" also matches a marker of a missing value. Among names, "NA" and "None" may be real values.
  const bool is_empty = is_among(text, "|NULL|null|NaN|nan|#N/A|<NA>|") || (holds_numbers_ && is_missing_marker(text));
  for (const std::string_view spelling : {text, is_empty ? "" : text, label == labels_.end() ? text : label->second}) {
    for (auto [entry, end] = wanted_.equal_range(canonical_spelling(spelling, decimal_, date_order_)); entry != end;
         ++entry) {
      matched_[entry->second] = listed = true;
    }
  }
  return listed;
}

// Compares a cell with the ends of the range: as numbers if both are numbers, and otherwise by the day on which the
// cell's period starts. A missing cell is outside every range. Returns nothing if the two cannot be compared.
std::optional<bool> ConditionTest::is_in_range(std::string_view text) const {
  const auto number = parse_number(split_flag(text).value, decimal_);
  if (!number && is_missing_marker(text)) return false;
  bool inside = true;
  for (const auto* end : {&condition_.from, &condition_.to}) {
    if (!*end) continue;
    const bool is_lower = end == &condition_.from;
    if (const auto bound = parse_plain((*end)->text); bound && number) {
      inside &= is_lower ? *number >= *bound : *number <= *bound;
      continue;
    }
    const auto cell = days_covered(parse_time(text, decimal_).resolve(date_order_));
    const auto bound = days_covered(parse_time((*end)->text).resolve(date_order_));
    if (!cell || !bound) return std::nullopt;
    inside &= is_lower ? cell->lower >= bound->lower : cell->lower < bound->upper;
  }
  return inside;
}

Verdict ConditionTest::judge_new(std::string_view text) {
  const auto meets = condition_.values.empty() ? is_in_range(text) : is_listed(text);
  Verdict verdict = Verdict::unclear;
  if (meets) verdict = *meets != condition_.negated ? Verdict::keep : Verdict::drop;
  if (seen_.size() < kMostTextsRemembered) {
    seen_.add(text);
    verdicts_.push_back(verdict);
  }
  return verdict;
}

void ConditionTest::report_unmatched(const char* what, FaultList& faults) const {
  if (std::ranges::count(matched_, false) == 0) return;
  Names known;
  for (const std::string& text : seen_.texts()) known.push_back(labels_.contains(text) ? labels_.at(text) : text);
  std::ranges::sort(known);
  for (Index k = 0; k < matched_.size(); ++k) {
    const std::string& value = condition_.values[k].text;
    if (!matched_[k])
      faults.add(fmt::format("{}: no {} has the value {}.{}", in_quotes(key_), what, in_quotes(value),
                             suggestion(value, known)));
  }
}

std::string ConditionTest::explain_unclear(std::string_view text) const {
  return fmt::format(
      "{}: {} cannot be compared with the range.{}", in_quotes(key_), in_quotes(text),
      parse_time(text).is_ambiguous() ? " Set read.date_order." : " A range is of numbers or of periods.");
}

RowFilter::RowFilter(TableHead& head, const PanelRequest& request) {
  if (request.rows.where.empty()) return;
  for (const auto& [name, condition] : request.rows.where) {
    const Index column = head.reserved.emplace_back(head.require(name, "where"));
    tests_.emplace_back(column,
                        ConditionTest("where." + name, condition, head.style(column), request.options.date_order));
  }
  // The sample is tested by a copy of this filter, so that its rows are not counted twice.
  RowFilter sample_filter = *this;
  const auto is_dropped = [&](const Names& cells) {
    const std::vector<std::string_view> fields(cells.begin(), cells.end());
    return sample_filter({.fields = fields, .width = head.header.size(), .line = 0}) == Verdict::drop;
  };
  if (!std::ranges::all_of(head.rows, is_dropped)) std::erase_if(head.rows, is_dropped);
}

Verdict RowFilter::operator()(const Row& row) {
  Verdict result = Verdict::keep;
  // Every test runs even if the row is dropped already, because each must learn which of its values occur.
  for (auto& [column, test] : tests_) {
    const Verdict verdict = test(row[column]);
    if (verdict != Verdict::keep && result != Verdict::drop) result = verdict;
  }
  ++rows_;
  dropped_ += result == Verdict::drop ? 1 : 0;
  return result;
}

std::string RowFilter::explain_unclear(const Row& row) {
  for (auto& [column, test] : tests_) {
    if (test(row[column]) == Verdict::unclear) return test.explain_unclear(row[column]);
  }
  return "";
}

void RowFilter::finish(Panel& panel) const {
  if (tests_.empty()) return;
  FaultList faults;
  for (const auto& entry : tests_) entry.second.report_unmatched("row", faults);
  faults.raise(panel.source);
  if (dropped_ == rows_) fail("{}: no row meets all the conditions in \"where\". Loosen one.", panel.source);
  panel.notes.push_back(fmt::format("where: kept {} of {}", rows_ - dropped_, counted(rows_, "row")));
}

}  // namespace synthctl
