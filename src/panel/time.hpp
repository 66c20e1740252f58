#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "panel/request.hpp"

namespace synthctl {

enum class TimeKind : std::uint8_t { number, fiscal_year, half_year, quarter, month, week, date };

/// A plain number, or a stretch of the calendar.
struct Time {
  TimeKind kind = TimeKind::number;
  double start = 0;  ///< the number, or days since 1970-01-01

  /// The first moment after it, in days. Not for numbers.
  [[nodiscard]] double end() const;
  /// 1990, 2012.25, 2012-13, 2012H1, 2012Q2, 2012-04, 2012-W05 or 2012-04-01
  [[nodiscard]] std::string label() const;
  /// For drawing: the number, or years with a fraction.
  [[nodiscard]] double position() const;

  bool operator==(const Time&) const = default;
};

struct CivilDate {
  int year;
  int month;
  int day;
};
/// Nothing if there is no such day.
std::optional<double> day_number(CivilDate date);
CivilDate civil_date(double day);
/// The half-year, quarter, month or ISO week that is number `index` of its year, counted from 1. A fiscal year is
/// placed in the year in which it begins, as number 1.
std::optional<Time> part_of_year(TimeKind kind, int year, int index);
/// The inverse: the year and the index of the part of that kind in which a day lies.
std::pair<int, int> year_and_part(TimeKind kind, double day);
/// "quarters", "dates", ...
const char* plural_name(TimeKind kind);

}  // namespace synthctl
