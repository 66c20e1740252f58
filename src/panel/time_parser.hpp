// Parses one text as a period, in any of the spellings that docs/data.md lists.
#pragma once

#include "panel/time.hpp"

namespace synthctl {

/// A text's meaning under each order of day and month. For most texts the two are the same.
struct TimeReading {
  std::optional<Time> day_first;
  std::optional<Time> month_first;
  /// The text as a fiscal year, if it can be one. Only the column's other periods can tell whether 2011-12 is that or a
  /// month.
  std::optional<Time> fiscal{};
  bool short_year = false;  ///< the year had two digits, and was taken to lie in 1930 to 2029
  std::string mark{};       ///< a remark that followed the period, such as "(provisional)"

  [[nodiscard]] bool is_time() const { return day_first || month_first; }
  /// Whether the text can be a period of that kind.
  [[nodiscard]] bool can_be(TimeKind kind) const {
    return (fiscal && kind == TimeKind::fiscal_year) ||
           (is_time() && (day_first ? day_first : month_first)->kind == kind);
  }
  [[nodiscard]] bool is_ambiguous() const { return day_first && month_first && day_first != month_first; }
  [[nodiscard]] const std::optional<Time>& under(DateOrder order) const {
    return order == DateOrder::day_first ? day_first : month_first;
  }
  /// Returns the text's only meaning, or its meaning under `order` if it has two. Returns nothing if it has two and no
  /// order is given.
  [[nodiscard]] std::optional<Time> resolve(std::optional<DateOrder> order) const {
    if (is_ambiguous()) return order ? under(*order) : std::nullopt;
    return day_first ? day_first : month_first;
  }
};

/// Returns every meaning that the text can have as a period. `decimal` is the decimal mark of its column.
TimeReading parse_time(std::string_view text, char decimal = '.');

/// Whether a text is a period of the calendar. Any number can be a period, so here it must be one that could be a year.
bool looks_like_time(std::string_view text);

/// Returns the part of a year that a column's name suggests, such as quarters for "qtr". TimeKind::date stands for the
/// day of the month.
std::optional<TimeKind> part_named(std::string_view column);

/// Whether a period ends in M13, Q05 or S03, under which the US Bureau of Labor Statistics lists a year's mean among
/// its months, quarters or half-years.
bool is_annual_mean(std::string_view text);

}  // namespace synthctl
