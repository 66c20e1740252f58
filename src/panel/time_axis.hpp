#pragma once

#include "panel/time_codes.hpp"

namespace synthctl {

/// What is known about the way in which a file numbers its periods.
enum class TimeCode : std::uint8_t {
  plain,
  counts,          ///< whatever they look like, they are no dates
  stata_weeks,     ///< 52 in each year from 1 January, which are kept as the ISO weeks of the same numbers
  year_then_part,  ///< 20189 and 201810, which are kept as periods of the calendar
  year_dot_part,   ///< 2018.9 and 2018.10, likewise
};

/// The periods of a panel, in order and all of one kind.
struct TimeAxis {
  Times times;
  std::optional<DateOrder> date_order;  ///< as the data showed it; dates in the spec follow it
  TimeCode code = TimeCode::plain;

  /// The periods first, ..., last - 1.
  struct Span {
    std::size_t first;
    std::size_t last;
    [[nodiscard]] bool empty() const { return first >= last; }
  };

  [[nodiscard]] std::size_t size() const { return times.size(); }
  [[nodiscard]] std::string label(std::size_t period) const { return times[period].label(); }

  /// The periods that start within the time written as `text`, in whatever spelling: "2012Q2" finds 2012.25 or the
  /// three months of that quarter. An empty span sits where they would be. `key` names the spec key in errors.
  [[nodiscard]] Span find(std::string_view text, const std::string& key) const;
  /// The stretches of the calendar that the periods stand for; nothing for plain numbers and whole years.
  [[nodiscard]] std::optional<Times> calendar() const;
  /// For measuring time between periods: months as equal steps, days, or the numbers themselves.
  [[nodiscard]] Vector moments() const;
  /// "1981 to 1990" for a run of periods, else a list.
  [[nodiscard]] std::string describe(const std::vector<std::size_t>& periods) const;

  bool operator==(const TimeAxis&) const = default;
};

}  // namespace synthctl
