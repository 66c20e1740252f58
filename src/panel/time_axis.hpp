// A panel's list of periods, and the way to find on it a period that the spec spells in its own way.
#pragma once

#include "panel/time_codes.hpp"

namespace synthctl {

/// What is known about the way in which a file numbers its periods.
enum class TimeCode : std::uint8_t {
  plain,           ///< nothing special is known
  counts,          ///< the numbers are mere counts, even if they look like dates
  stata_weeks,     ///< Stata's 52 weeks from 1 January, stored as the ISO weeks with the same numbers
  year_then_part,  ///< codes such as 20189 and 201810, stored as periods of the calendar
  year_dot_part,   ///< codes such as 2018.9 and 2018.10, stored as periods of the calendar
};

/// The periods of a panel, in order and all of one kind.
struct TimeAxis {
  Times times;
  std::optional<DateOrder> date_order;  ///< the order in the data's dates, which dates in the spec follow too
  TimeCode code = TimeCode::plain;

  /// The periods first, ..., last - 1.
  struct Span {
    std::size_t first;
    std::size_t last;
    [[nodiscard]] bool empty() const { return first >= last; }
  };

  [[nodiscard]] std::size_t size() const { return times.size(); }
  [[nodiscard]] std::string label(std::size_t period) const { return times[period].label(); }

  /// Returns the periods that start within the time that `text` names, in any spelling: "2012Q2" finds 2012.25, or the
  /// three months of that quarter. If there are none, the span is empty and lies where they would be. `key` names the
  /// spec key in errors.
  [[nodiscard]] Span find(std::string_view text, const std::string& key) const;
  /// Returns the periods as spans of the calendar, decoding numbers such as 201904 or 2012.25. Returns nothing for
  /// whole years, and for numbers that are not dates.
  [[nodiscard]] std::optional<Times> calendar() const;
  /// Returns each period's place on a scale for measuring distances: in months if the periods are a month or more
  /// apart, so that months are equal steps; otherwise in days; or the plain numbers themselves.
  [[nodiscard]] Vector moments() const;
  /// Names periods for a message: "1981 to 1990" if three or more follow each other, and otherwise a list.
  [[nodiscard]] std::string describe(const std::vector<std::size_t>& periods) const;

  bool operator==(const TimeAxis&) const = default;
};

}  // namespace synthctl
