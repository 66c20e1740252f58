// One period of a panel, and arithmetic on the calendar. Days are counted from 1 January 1970.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "panel/request.hpp"

namespace synthctl {

/// A period: either a plain number, such as 1990 or 17, or a span of the calendar.
struct Time {
  TimeKind kind = TimeKind::number;
  double start = 0;  ///< the plain number, or the first day; a fraction of a day is a time of day

  /// The day on which the next period of this kind starts; a date with a time of day ends half a second later. It has
  /// no meaning for a plain number.
  [[nodiscard]] double end() const;
  /// The period as results show it: 1990, 2012.25, 2012-13, 2012H1, 2012Q2, 2012-04, 2012-W05 or 2012-04-01.
  [[nodiscard]] std::string label() const;
  /// The period's place on a chart's axis: the plain number, or the year with a fraction.
  [[nodiscard]] double position() const;

  bool operator==(const Time&) const = default;
};

/// A date of the Gregorian calendar. Months and days count from 1.
struct CivilDate {
  int year;
  int month;
  int day;
};
/// Returns the days from 1 January 1970 to the date, or nothing if there is no such date.
std::optional<double> day_number(CivilDate date);
/// The inverse of `day_number`. A fraction of a day is ignored.
CivilDate civil_date(double day);
/// Returns the half-year, quarter, month or ISO week that is number `index` of its year, counted from 1, or nothing if
/// the year has no such part. A fiscal year has the index 1, and is stored as the calendar year in which it begins.
std::optional<Time> part_of_year(TimeKind kind, int year, int index);
/// The inverse of `part_of_year`: returns the year and the index of the period of that kind which contains the day.
std::pair<int, int> year_and_part(TimeKind kind, double day);
/// The kind's name for messages, such as "quarters" or "dates".
const char* plural_name(TimeKind kind);

}  // namespace synthctl
