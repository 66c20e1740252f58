#include "panel/time_axis.hpp"

#include <algorithm>
#include <cmath>

#include "base/diagnostics.hpp"
#include "panel/time_parser.hpp"

namespace synthctl {
namespace {

struct Stretch {
  double start;
  double end;
};

// On an axis of numbers. Decimal years are often rounded, as 2012.083 for February, so they get a day's grace.
Stretch as_numbers(const Time& time, double first_in_data) {
  if (time.kind == TimeKind::number) {
    const double slack = 1e-9 + 1e-15 * std::abs(time.start);
    return {time.start - slack, time.start + slack};
  }
  if (first_in_data > 100'000) {  // 199001 or 19900131
    const auto packed = [&](double day) {
      const auto [year, month, date] = civil_date(day);
      return first_in_data > 1e7 ? year * 1e4 + month * 100 + date : year * 100.0 + month;
    };
    return {packed(time.start), packed(time.end() - 1) + 0.5};
  }
  const double grace = time.kind >= TimeKind::week ? 1e-9 : 0.004;
  return {time.position() - grace, Time{TimeKind::date, time.end()}.position() - grace};
}

// On the calendar: a whole number is a year (or 19900131), and a fraction the month at which it falls, or the
// quarter if the data are no finer than that.
std::optional<Stretch> as_days(const Time& time, bool coarse) {
  if (time.kind != TimeKind::number) return Stretch{time.start, time.end()};
  if (time.start < 1 || time.start > 99'991'231) return std::nullopt;
  const int whole = static_cast<int>(time.start);
  if (whole > 9999) {
    const auto day = day_number({whole / 10000, whole / 100 % 100, whole % 100});
    return day && whole > 10'000'000 ? std::optional(Stretch{*day, *day + 1}) : std::nullopt;
  }
  const double months = (time.start - whole) * 12;
  if (months == 0) return Stretch{day_number({whole, 1, 1}).value(), day_number({whole + 1, 1, 1}).value()};
  const auto month = part_of_year(TimeKind::month, whole, static_cast<int>(std::lround(months)) + 1);
  if (!month || std::abs(months - std::round(months)) > 0.05) return std::nullopt;
  const bool quarter = coarse && std::lround(months) % 3 == 0;
  return Stretch{month->start, Time{quarter ? TimeKind::quarter : TimeKind::month, month->start}.end()};
}

}  // namespace

TimeAxis::Span TimeAxis::find(std::string_view text, const std::string& key) const {
  const TimeReading reading = parse_time(text);
  if (reading.is_ambiguous() && !date_order) {
    fail("{}: in {} the day could come first or the month. Write it as YYYY-MM-DD, or set read.date_order.", key,
         in_quotes(text));
  }
  const auto& time = reading.is_ambiguous() ? reading.under(*date_order)
                                            : (reading.day_first ? reading.day_first : reading.month_first);
  std::optional<Stretch> wanted;
  if (time) {
    wanted = times.front().kind == TimeKind::number
                 ? as_numbers(*time, times.front().start)
                 : as_days(*time, size() > 1 && times[1].start - times[0].start > 80);
  }
  if (!wanted) {
    fail("{}: {} is not a period. The data's periods look like {}, and a range is {{\"from\": a, \"to\": b}}.", key,
         in_quotes(text), label(0));
  }
  // A week belongs to the year or month that holds its Thursday.
  const double anchor = times.front().kind == TimeKind::week && time->kind < TimeKind::week ? 3 : 0;
  const auto first_from = [&](double moment) {
    return static_cast<std::size_t>(std::ranges::lower_bound(times, moment - anchor, {}, &Time::start) - times.begin());
  };
  return {first_from(wanted->start), first_from(wanted->end)};
}

std::string TimeAxis::describe(const std::vector<std::size_t>& periods) const {
  if (periods.size() > 2 && periods.back() - periods.front() + 1 == periods.size()) {
    return label(periods.front()) + " to " + label(periods.back());
  }
  Names labels;
  for (const std::size_t period : periods) labels.push_back(label(period));
  return listing(labels);
}

}  // namespace synthctl
