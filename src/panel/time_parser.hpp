#pragma once

#include "panel/time.hpp"

namespace synthctl {

/// A text's meaning under each order of day and month. For most texts the two are the same.
struct TimeReading {
  std::optional<Time> day_first;
  std::optional<Time> month_first;
  bool short_year = false;  ///< two digits, taken as 1930 to 2029

  [[nodiscard]] bool is_time() const { return day_first || month_first; }
  [[nodiscard]] bool is_ambiguous() const { return day_first && month_first && day_first != month_first; }
  [[nodiscard]] const std::optional<Time>& under(DateOrder order) const {
    return order == DateOrder::day_first ? day_first : month_first;
  }
};

TimeReading parse_time(std::string_view text, char decimal = '.');

}  // namespace synthctl
