// Applies the conditions of the spec's keys `where` and `donors.where` to the cells of a table.
#pragma once

#include "panel/dictionary.hpp"
#include "panel/table_head.hpp"

namespace synthctl {

/// What a condition says about a row or a unit.
enum class Verdict : std::uint8_t {
  keep,
  drop,
  unclear,  ///< the cell cannot be compared with the ends of a range
};

/// Tests the cells of one column against a condition. It remembers which of the condition's values have matched, so
/// that a misspelt value can be reported.
class ConditionTest {
 public:
  /// `key` names the condition in errors. In a column with value labels, the condition may give either the code or its
  /// label.
  ConditionTest(std::string key, Condition condition, ColumnStyle style, std::optional<DateOrder> date_order);

  /// Tests one cell. Verdicts are cached by text, because most columns repeat a few texts.
  Verdict operator()(std::string_view text) {
    const auto known = seen_.find(text);
    return known ? verdicts_[*known] : judge_new(text);
  }
  /// Adds a fault for each of the condition's values that no cell had. `what` is "row" or "unit", for the message.
  void report_unmatched(const char* what, FaultList& faults) const;
  /// Returns the error message for a cell whose verdict was `unclear`.
  [[nodiscard]] std::string explain_unclear(std::string_view text) const;

 private:
  Verdict judge_new(std::string_view text);
  bool is_listed(std::string_view text);
  [[nodiscard]] std::optional<bool> is_in_range(std::string_view text) const;

  std::string key_;
  Condition condition_;
  ValueLabels labels_;
  char decimal_;
  bool holds_numbers_;
  std::optional<DateOrder> date_order_;
  std::multimap<std::string, Index> wanted_;  // from a canonical spelling to the position of the condition's value
  std::vector<bool> matched_;
  Dictionary seen_;
  std::vector<Verdict> verdicts_;  // for each text in `seen_`
};

/// Tests whole rows against all the conditions of the key `where`.
class RowFilter {
 public:
  /// Also removes the unwanted rows from the sample in `head`, so that they cannot mislead the guess of the layout. If
  /// that would empty the sample, the sample is left as it is.
  RowFilter(TableHead& head, const PanelRequest& request);

  /// Drops the row if any condition does. Otherwise the row is unclear if any condition is.
  Verdict operator()(const Row& row);
  /// Returns the error message for a row whose verdict was `unclear`.
  [[nodiscard]] std::string explain_unclear(const Row& row);
  /// Notes how many rows were kept. Throws if a condition's value matched no row, or if no row was kept.
  void finish(Panel& panel) const;

 private:
  std::vector<std::pair<Index, ConditionTest>> tests_;  // each test, after the column that it applies to
  Index rows_ = 0;
  Index dropped_ = 0;
};

}  // namespace synthctl
