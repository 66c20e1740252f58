#pragma once

#include "panel/dictionary.hpp"
#include "panel/table_head.hpp"

namespace synthctl {

enum class Verdict : std::uint8_t {
  keep,
  drop,
  unclear,  ///< the cell cannot be compared with the ends of a range
};

/// Tests the cells of one column against a condition, and remembers which of its values have matched.
class ConditionTest {
 public:
  /// `key` names the condition in errors. A code and its label are the same.
  ConditionTest(std::string key, Condition condition, ColumnStyle style, std::optional<DateOrder> date_order);

  Verdict operator()(std::string_view text) {
    const auto known = seen_.find(text);
    return known ? verdicts_[*known] : judge_new(text);
  }
  /// Adds a fault for each value that no cell had. `what` is "row" or "unit".
  void report_unmatched(const char* what, FaultList& faults) const;
  [[nodiscard]] std::string explain_unclear(std::string_view text) const;

 private:
  Verdict judge_new(std::string_view text);
  bool is_listed(std::string_view text);
  [[nodiscard]] std::optional<bool> is_in_range(std::string_view text) const;

  std::string key_;
  Condition condition_;
  ValueLabels labels_;
  char decimal_;
  std::optional<DateOrder> date_order_;
  std::multimap<std::string, Index> wanted_;  // each value's position, by its simplest spelling
  std::vector<bool> matched_;
  Dictionary seen_;
  std::vector<Verdict> verdicts_;
};

/// The key `where`.
class RowFilter {
 public:
  /// Takes the rows that it drops out of the head's sample, unless that would leave none.
  RowFilter(TableHead& head, const PanelRequest& request);

  Verdict operator()(const Row& row);
  [[nodiscard]] std::string explain_unclear(const Row& row);
  /// Throws if a value matched no row, or no row is left.
  void finish(Panel& panel) const;

 private:
  std::vector<std::pair<Index, ConditionTest>> tests_;  // with their columns
  Index rows_ = 0;
  Index dropped_ = 0;
};

}  // namespace synthctl
