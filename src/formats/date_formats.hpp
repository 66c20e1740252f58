// Turns the numbers that Stata, SPSS, SAS and Excel store for dates into text that the time parser reads.
#pragma once

#include "panel/time_axis.hpp"

namespace synthctl {

/// How the numbers of a column or a cell count time, as its display format shows.
enum class Calendar : std::uint8_t {
  none,    ///< the numbers are read as they are
  counts,  ///< days of a calendar that is not in the file, such as Stata's business days
  half_years_from_1960,
  quarters_from_1960,
  months_from_1960,
  weeks_from_1960,
  days_from_1960,
  seconds_from_1960,
  milliseconds_from_1960,
  leap_milliseconds_from_1960,  ///< Stata's %tC, which counts leap seconds too
  seconds_from_1582,
  days_from_1900,
  days_from_1904,
};

/// Each of these three gives the calendar of a display format, such as Stata's "%tq", SPSS's "ADATE10" or SAS's
/// "DATE9.".
Calendar stata_calendar(std::string format);
Calendar spss_calendar(const std::string& format);
Calendar sas_calendar(const std::string& format);
/// Whether an Excel number format shows a date. `code` is the format's pattern, such as "yyyy-mm-dd", and is empty for
/// a built-in format, which has only an id.
bool is_excel_date(Index id, std::string_view code);

/// Writes a stored number as a period, such as "2012q2" or "2012-04-30". Returns nothing if the calendar has no dates,
/// or if the number is out of range.
std::optional<std::string> date_text(double count, Calendar calendar);

}  // namespace synthctl
