#pragma once

#include "panel/time_axis.hpp"

namespace synthctl {

/// How the numbers of a column or a cell count time, as its display format shows.
enum class Calendar : std::uint8_t {
  none,
  counts,  ///< of a calendar that is not in the file, such as Stata's business days
  half_years_from_1960,
  quarters_from_1960,
  months_from_1960,
  weeks_from_1960,
  days_from_1960,
  seconds_from_1960,
  milliseconds_from_1960,
  leap_milliseconds_from_1960,
  seconds_from_1582,
  days_from_1900,
  days_from_1904,
};

Calendar stata_calendar(std::string format);
Calendar spss_calendar(const std::string& format);
Calendar sas_calendar(const std::string& format);
/// By a number format's id, and its code if the workbook defines it.
bool is_excel_date(Index id, std::string_view code);

/// The period as a text file would have it; nothing if the number is none.
std::optional<std::string> date_text(double count, Calendar calendar);

}  // namespace synthctl
