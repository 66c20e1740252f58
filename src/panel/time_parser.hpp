#pragma once

#include "panel/time.hpp"

namespace synthctl {

/// A text's meaning under each order of day and month. For most texts the two are the same.
struct TimeReading {
  std::optional<Time> day_first;
  std::optional<Time> month_first;
  std::optional<Time> fiscal{};  ///< 2011-12 could be a month too; only the other periods can tell
  bool short_year = false;       ///< two digits, taken as 1930 to 2029
  std::string mark{};            ///< what followed the period, such as "(provisional)"

  [[nodiscard]] bool is_time() const { return day_first || month_first; }
  [[nodiscard]] bool is_ambiguous() const { return day_first && month_first && day_first != month_first; }
  [[nodiscard]] const std::optional<Time>& under(DateOrder order) const {
    return order == DateOrder::day_first ? day_first : month_first;
  }
};

TimeReading parse_time(std::string_view text, char decimal = '.');

/// What a column of bare numbers counts within a year, by a name such as "qtr". `date` stands for the day of a month.
std::optional<TimeKind> part_named(std::string_view column);

/// BLS lists a year's mean among its periods, as M13, Q05 or S03.
bool is_annual_mean(std::string_view text);

}  // namespace synthctl
