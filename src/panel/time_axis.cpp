#include "panel/time_axis.hpp"

#include <algorithm>
#include <cmath>

#include "base/diagnostics.hpp"
#include "panel/time_parser.hpp"

namespace synthctl {
namespace {

// The times from `start` up to but not including `end`, in the units of the axis.
struct TimeInterval {
  double start;
  double end;
};

// Returns the range that a time covers on an axis of plain numbers or decimal years. Decimal years are often rounded,
// as 2012.083 for February, so the range of a month or a longer period is moved back by 0.004 years.
TimeInterval as_numbers(const Time& time) {
  if (time.kind == TimeKind::number) {
    const double slack = 1e-9 + 1e-15 * std::abs(time.start);
    return {time.start - slack, time.start + slack};
  }
  const double tolerance = time.kind >= TimeKind::week ? 1e-9 : 0.004;
  return {time.position() - tolerance, Time{TimeKind::date, time.end()}.position() - tolerance};
}

// Returns the days that a time covers. A whole number is a year, or a date such as 19900131. A decimal year is the
// month that starts there, or the quarter if `coarse` says that the data are quarterly or coarser.
std::optional<TimeInterval> as_days(const Time& time, bool coarse) {
  if (time.kind != TimeKind::number) return TimeInterval{time.start, time.end()};
  if (time.start < 1 || time.start > 99'991'231) return std::nullopt;
  const int whole = static_cast<int>(time.start);
  if (whole > 9999) {
    const auto day = day_number({whole / 10000, whole / 100 % 100, whole % 100});
    return day && whole > 10'000'000 ? std::optional(TimeInterval{*day, *day + 1}) : std::nullopt;
  }
  const double months = (time.start - whole) * 12;
  if (months == 0) return TimeInterval{day_number({whole, 1, 1}).value(), day_number({whole + 1, 1, 1}).value()};
  const auto month = part_of_year(TimeKind::month, whole, static_cast<int>(std::lround(months)) + 1);
  if (!month || std::abs(months - std::round(months)) > 0.05) return std::nullopt;
  const bool quarter = coarse && std::lround(months) % 3 == 0;
  return TimeInterval{month->start, Time{quarter ? TimeKind::quarter : TimeKind::month, month->start}.end()};
}

Vector starts_of(const Times& times) {
  Vector starts;
  for (const Time& time : times) starts.push_back(time.start);
  return starts;
}

// Returns the periods whose start, plus `anchor` days, lies in the wanted range.
TimeAxis::Span span_within(const Times& times, const TimeInterval& wanted, double anchor = 0) {
  const auto first_from = [&](double moment) {
    return static_cast<Index>(std::ranges::lower_bound(times, moment - anchor, {}, &Time::start) - times.begin());
  };
  return {first_from(wanted.start), first_from(wanted.end)};
}

// Finds a time among periods of the calendar. Fiscal years can be compared only with each other and with whole years,
// because the month in which they begin is unknown.
std::optional<TimeAxis::Span> find_in_calendar(const Times& times, const Time& time) {
  const bool is_fiscal = times.front().kind == TimeKind::fiscal_year;
  const bool is_year = time.kind == TimeKind::number && time.start == std::floor(time.start) && time.start < 10'000;
  if (is_fiscal != (time.kind == TimeKind::fiscal_year) && !is_year) return std::nullopt;
  const auto wanted = as_days(time, times.size() > 1 && times[1].start - times[0].start > 80);
  if (!wanted) return std::nullopt;
  // A week belongs to the year or month that holds its Thursday.
  return span_within(times, *wanted, times.front().kind == TimeKind::week && time.kind < TimeKind::week ? 3 : 0);
}

double new_year(int year) { return day_number({year, 1, 1}).value_or(0); }

// Returns the Stata week that contains the day, stored as the ISO week with the same number. Stata's week 52 takes the
// year's last eight or nine days.
Time stata_week_of(double day) {
  const int year = civil_date(day).year;
  const int week = std::min(52, static_cast<int>((day - new_year(year)) / 7) + 1);
  return part_of_year(TimeKind::week, year, week).value_or(Time{});
}

// Finds a time on an axis of any kind. Returns nothing if the time cannot be compared with the axis's periods.
std::optional<TimeAxis::Span> find_time(const TimeAxis& axis, const Time& time) {
  if (axis.code == TimeCode::stata_weeks) {
    if (time.kind == TimeKind::date) return find_in_calendar(axis.times, stata_week_of(time.start));
    return find_in_calendar(time.kind == TimeKind::week ? axis.times : axis.calendar().value(), time);
  }
  if (axis.times.front().kind != TimeKind::number) return find_in_calendar(axis.times, time);
  if (time.kind == TimeKind::number) return span_within(axis.times, as_numbers(time));
  if (axis.code == TimeCode::counts || time.kind == TimeKind::fiscal_year) return std::nullopt;
  const Vector numbers = starts_of(axis.times);
  if (const auto decoded = decode_numbers(numbers)) return find_in_calendar(*decoded, time);
  return are_years(numbers) ? std::optional(span_within(axis.times, as_numbers(time))) : std::nullopt;
}

}  // namespace

TimeAxis::Span TimeAxis::find(std::string_view text, const std::string& key) const {
  const TimeReading reading = parse_time(text);
  if (reading.is_ambiguous() && !date_order) {
    fail("{}: in {} the day could come first or the month. Write it as YYYY-MM-DD, or set read.date_order.", key,
         in_quotes(text));
  }
  auto time = reading.resolve(date_order);
  if (times.front().kind == TimeKind::fiscal_year && reading.fiscal) time = reading.fiscal;
  if (time && time->kind == TimeKind::number) {
    if (code == TimeCode::year_then_part && time->start > 9999) time = decode_unpadded(text, times.front().kind);
    // A JSON number cannot tell 2018.1 from 2018.10, so such a code is refused.
    if (code == TimeCode::year_dot_part && time->start != std::floor(time->start)) time.reset();
  }
  if (const auto span = time ? find_time(*this, *time) : std::nullopt) return *span;
  if (time && times.front().kind == TimeKind::number) {
    fail(
        "{}: {} is a period of the calendar, but the data's periods are numbers from {} to {} that show no such dates. "
        "Give one of those numbers.",
        key, in_quotes(text), label(0), label(size() - 1));
  }
  fail("{}: {} is not a period. The data's periods look like {}, and a range is {{\"from\": a, \"to\": b}}.", key,
       in_quotes(text), label(0));
}

std::optional<Times> TimeAxis::calendar() const {
  Times result = times;
  if (code == TimeCode::stata_weeks) {
    for (Time& time : result) {
      const auto [year, week] = year_and_part(TimeKind::week, time.start);
      time.start = new_year(year) + 7.0 * (week - 1);
    }
  }
  if (times.front().kind != TimeKind::number) return result;
  if (code == TimeCode::counts) return std::nullopt;
  const Vector numbers = starts_of(times);
  if (auto decoded = decode_numbers(numbers)) return decoded;
  const auto all_are = [&](double parts) {
    return std::ranges::all_of(
        numbers, [&](double number) { return std::abs(number * parts - std::round(number * parts)) < 0.004 * parts; });
  };
  if (!are_years(numbers) || all_are(1) || !all_are(12)) return std::nullopt;
  const auto [kind, parts] = all_are(4) ? std::pair{TimeKind::quarter, 4} : std::pair{TimeKind::month, 12};
  for (Time& time : result) {
    const auto count = static_cast<int>(std::lround(time.start * parts));
    time = part_of_year(kind, count / parts, count % parts + 1).value();
  }
  return result;
}

Vector TimeAxis::moments() const {
  const Times periods = calendar().value_or(times);
  Vector days = starts_of(periods);
  const auto is_within_month = [](double day, double next) { return next - day < 28; };
  if (periods.front().kind == TimeKind::number || std::ranges::adjacent_find(days, is_within_month) != days.end()) {
    return days;
  }
  Vector months;
  for (const double day : days) months.push_back(12.0 * civil_date(day).year + civil_date(day).month);
  return std::ranges::adjacent_find(months) == months.end() ? months : days;
}

std::string TimeAxis::describe(const std::vector<std::size_t>& periods) const {
  if (periods.size() > 2 && periods.back() - periods.front() + 1 == periods.size()) {
    return label(periods.front()) + " to " + label(periods.back());
  }
  // A long list is given by its runs of neighbouring periods.
  constexpr std::size_t kLongList = 8;
  Names labels;
  for (std::size_t first = 0, last = 0; first < periods.size(); first = ++last) {
    while (periods.size() > kLongList && last + 1 < periods.size() && periods[last + 1] == periods[last] + 1) ++last;
    labels.push_back(label(periods[first]) + (last > first ? " to " + label(periods[last]) : ""));
  }
  return listing(labels);
}

}  // namespace synthctl
