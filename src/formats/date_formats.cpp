#include "formats/date_formats.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>

namespace synthctl {
namespace {

constexpr double kSecondsInDay = 86'400;
// Each calendar's day 0, in days before 1 January 1970. Excel counts a 29 February 1900 that never was, so for later
// dates its day 0 is 30 December 1899. SPSS counts from 14 October 1582.
constexpr double kStartOf1960 = 3653;
constexpr double kStartOf1904 = 24'107;
constexpr double kStartOf1900 = 25'569;
constexpr double kStartOfGregorian = 141'428;

// The months, as YYYYMM, that began just after a leap second.
constexpr std::array kAfterLeapSeconds{197207, 197301, 197401, 197501, 197601, 197701, 197801, 197901, 198001,
                                       198107, 198207, 198307, 198507, 198801, 199001, 199101, 199207, 199307,
                                       199407, 199601, 199707, 199901, 200601, 200901, 201207, 201507, 201701};

// Converts seconds since 1960 that include leap seconds into seconds on a calendar whose days all have 86,400.
double without_leap_seconds(double seconds) {
  for (const int month : kAfterLeapSeconds) {
    if (seconds >= (day_number({month / 100, month % 100, 1}).value() + kStartOf1960) * kSecondsInDay) --seconds;
  }
  return seconds;
}

// Writes the date and time that lie `seconds` after a calendar's day 0, which is `origin` days before 1970.
std::optional<std::string> moment_text(double seconds, double origin) {
  const double day = seconds / kSecondsInDay - origin;
  return std::abs(day) < 700'000 ? std::optional(Time{TimeKind::date, day}.label()) : std::nullopt;
}

// Writes a count since 1960 as Stata does, in a year of `parts` parts: quarter 209 is "2012q2".
std::string part_text(double count, double parts, char letter) {
  const double years = std::floor(count / parts);
  return fmt::format("{}{}{}", exact_text(1960 + years), letter, exact_text(count - years * parts + 1));
}

// Returns a format's name in lower case, without its width: "DATE11." gives "date", and "E8601DA10." gives "e8601da".
std::string format_name(const std::string& format) {
  return fold(format.substr(0, format.find_last_not_of("0123456789.") + 1));
}

}  // namespace

Calendar stata_calendar(std::string format) {
  std::erase(format, '-');
  if (format.starts_with("%d")) return Calendar::days_from_1960;
  if (!format.starts_with("%t") || format.size() < 3) return Calendar::none;
  switch (format[2]) {
    case 'y': return Calendar::none;
    case 'h': return Calendar::half_years_from_1960;
    case 'q': return Calendar::quarters_from_1960;
    case 'm': return Calendar::months_from_1960;
    case 'w': return Calendar::weeks_from_1960;
    case 'd': return Calendar::days_from_1960;
    case 'c': return Calendar::milliseconds_from_1960;
    case 'C': return Calendar::leap_milliseconds_from_1960;
    default: return Calendar::counts;
  }
}

Calendar spss_calendar(const std::string& format) {
  return is_among(format_name(format), "|date|adate|edate|jdate|sdate|qyr|moyr|wkyr|datetime|ymdhms|")
             ? Calendar::seconds_from_1582
             : Calendar::none;
}

// SAS stores a date with a time of day in seconds, and a date alone in days. Names are matched whole, because users
// define formats of their own with names such as YEARFMT.
Calendar sas_calendar(const std::string& format) {
  const std::string name = format_name(format);
  // Whether the name is one of the stems, alone or followed by one of the endings.
  const auto is_named = [&](std::string_view stems, std::string_view endings = "") {
    return std::ranges::any_of(split(stems, ' '), [&](const std::string& stem) {
      return name == stem || (name.starts_with(stem) && is_among(name.substr(stem.size()), endings));
    });
  };
  // European formats start with a language, as in DEUDFDD, or with EUR.
  constexpr std::string_view kEuropean =
      "eurdf afrdf catdf crodf csydf dandf desdf deudf engdf espdf findf fradf frsdf hundf itadf macdf nlddf nordf "
      "poldf ptgdf rusdf slodf svedf";
  constexpr std::string_view kIso = "e8601 b8601 is8601 nd8601";
  constexpr std::string_view kNational =
      "|ap|dt|l|m|md|mdl|mdm|mds|mn|s|tm|tz|w|wn|wz|ym|yml|ymm|yms|yq|yql|yqm|yqs|yr|yw|z|";
  if (is_named("datetime dateampm dtdate dtmonyy dtweekv dtwkdatx dtyear dtyyqc mdyampm") ||
      is_named("nldatm", kNational) || is_named(kIso, "|dn|dt|dx|dz|lx|") || is_named(kEuropean, "|dt|"))
    return Calendar::seconds_from_1960;
  const bool is_date =
      is_named(
          "date day downame hdate hebdate julday julian minguo monname month monyy nengo pdjulg pdjuli qtr qtrr "
          "weekdate weekdatx weekday weeku weekv weekw worddate worddatx year yymon yyqz yyweeku yyweekv yyweekw") ||
      is_named("ddmmyy mmddyy yymmdd mmyy yymm yyq yyqr", "|b|c|d|n|p|s|") || is_named("nldate", kNational) ||
      is_named(kIso, "|da|") || is_named(kEuropean, "|dd|de|dn|dwn|mn|my|wdx|wkx|");
  return is_date ? Calendar::days_from_1960 : Calendar::none;
}

bool is_excel_date(Index id, std::string_view code) {
  // These built-in formats show dates. Those from 27 on belong to East Asian locales, and from 71 on to Thai.
  if (code.empty()) {
    return (id >= 14 && id <= 17) || id == 22 || (id >= 27 && id <= 36 && id != 32 && id != 33) ||
           (id >= 50 && id <= 58) || (id >= 71 && id <= 74) || id == 77 || id == 81;
  }
  if (fold(code).starts_with("[$-f800]") || fold(code).starts_with("[$-x-sysdate]")) return true;  // the system's own
  std::string letters;  // the pattern for positive numbers, without quoted text, [colours] and escaped characters
  for (Index i = 0; i < code.size() && code[i] != ';'; ++i) {
    if (code[i] == '"' || code[i] == '[') {
      i = std::min(code.find(code[i] == '"' ? '"' : ']', i + 1), code.size());
    } else if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
      ++i;
    } else {
      letters += code[i];
    }
  }
  letters = fold(letters);
  const auto has = [&](const char* part) { return letters.find(part) != std::string::npos; };
  // These stand for the digits of a number. In a time, zeros after the seconds are their fraction.
  if (has("#") || has("?") || (has("0") && !has("s.0") && !has("s,0"))) return false;
  if (has("yy") || has("dd") || has("mmm")) return true;
  // Single letters count only if all are those of a date, which "General" and its translations are not. "e" and "b" are
  // the years of an era and of the Buddhist calendar, and "m" is the minute if it comes with an hour or a second.
  if (letters.find_first_of("cfijklnoqruvwx") != std::string::npos) return false;
  return letters.find_first_of("ydeb") != std::string::npos || (has("m") && !has("h") && !has("s") && !has(":"));
}

std::optional<std::string> date_text(double count, Calendar calendar) {
  if (!(std::abs(count) < 1e15)) return std::nullopt;
  switch (calendar) {
    case Calendar::half_years_from_1960: return part_text(count, 2, 'h');
    case Calendar::quarters_from_1960: return part_text(count, 4, 'q');
    case Calendar::months_from_1960: return part_text(count, 12, 'm');
    case Calendar::weeks_from_1960: return part_text(count, 52, 'w');
    case Calendar::days_from_1960: return moment_text(std::floor(count) * kSecondsInDay, kStartOf1960);
    case Calendar::seconds_from_1960: return moment_text(std::floor(count), kStartOf1960);
    case Calendar::milliseconds_from_1960: return moment_text(std::floor(count / 1000), kStartOf1960);
    case Calendar::leap_milliseconds_from_1960:
      return moment_text(without_leap_seconds(std::floor(count / 1000)), kStartOf1960);
    case Calendar::seconds_from_1582: return moment_text(std::floor(count), kStartOfGregorian);
    case Calendar::days_from_1900:
      return moment_text(std::round(count * kSecondsInDay), count < 60 ? kStartOf1900 - 1 : kStartOf1900);
    case Calendar::days_from_1904: return moment_text(std::round(count * kSecondsInDay), kStartOf1904);
    default: return std::nullopt;
  }
}

}  // namespace synthctl
