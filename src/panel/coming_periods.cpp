#include "panel/coming_periods.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "panel/frequency.hpp"

namespace synthctl {
namespace {

constexpr Index kRecentSteps = 15;
constexpr int kLastYear = 9999;

// Numbers the days of the week from 0 to 6. Day 0, 1 January 1970, was a Thursday.
Index weekday(double day) { return static_cast<Index>(day - 7 * std::floor(day / 7)); }

// Continues the periods in steps of `step` months, on the same day of the month or the last day that the month has. If
// every period is the end of a month, so are the new ones.
Times continue_by_months(const Times& times, int step, Index count) {
  Times coming;
  const Time& last = times.back();
  const CivilDate date = civil_date(last.start);
  const bool at_month_ends =
      std::ranges::all_of(times, [](const Time& time) { return civil_date(time.start + 1).day == 1; });
  for (int month = 12 * date.year + date.month - 1 + step; coming.size() < count && month / 12 <= kLastYear;
       month += step) {
    int day = at_month_ends ? 31 : date.day;
    while (!day_number({month / 12, month % 12 + 1, day})) --day;
    coming.push_back({last.kind, day_number({month / 12, month % 12 + 1, day}).value()});
  }
  return coming;
}

// Continues the periods in steps of `step` days. If the step is from one to six days and the data are long enough to
// show a weekly pattern, it takes instead the days of the week that occur in over 60% of the weeks.
Times continue_by_days(const Times& times, double step, Index count) {
  const double weeks = (times.back().start - times.front().start) / 7;
  std::array<double, 7> counts{};
  for (const Time& time : times) ++counts.at(weekday(time.start));
  const auto is_usual = [&](double times_seen) { return times_seen > 0.6 * weeks; };
  const bool by_weekday =
      step >= 1 && step < 7 && weeks >= (step == 1 ? 1 : 4) && std::ranges::any_of(counts, is_usual);
  if (by_weekday) step = 1;
  Times coming;
  const double end = day_number({kLastYear, 12, 31}).value();
  for (double k = 1; coming.size() < count && times.back().start + k * step <= end; ++k) {
    const double day = times.back().start + k * step;
    if (!by_weekday || is_usual(counts.at(weekday(day)))) coming.push_back({times.back().kind, day});
  }
  return coming;
}

// Lists the numbers by which a file might write this period: 201904, 20194, 2019.4, 2019.04 and 2019.75 for the fourth
// quarter of 2019, or 20190401 for a date.
Vector codes_of(const Time& time) {
  if (time.kind == TimeKind::date) {
    const CivilDate date = civil_date(time.start);
    return {1e4 * date.year + 100 * date.month + date.day};
  }
  const auto [year, part] = year_and_part(time.kind, time.start);
  const double wide = 100.0 * year + part;
  const double narrow = 10.0 * year + part;
  return {wide, narrow, narrow / 10, wide / 100, time.position()};
}

}  // namespace

Times coming_periods(const TimeAxis& axis, Index count) {
  if (axis.size() < 2) return {};
  const Time& last = axis.times.back();
  const Vector moments = axis.moments();
  const double step = usual_step(Values(moments).last(std::min(moments.size(), kRecentSteps + 1)));
  const auto calendar = axis.calendar();
  Times coming;
  if (!calendar) {
    for (Index k = 1; k <= count; ++k) coming.push_back({last.kind, last.start + static_cast<double>(k) * step});
    return coming;
  }
  const Times& periods = last.kind == TimeKind::number ? *calendar : axis.times;
  const bool counts_days = moments.back() == calendar->back().start && moments.front() == calendar->front().start;
  coming =
      counts_days ? continue_by_days(periods, step, count) : continue_by_months(periods, static_cast<int>(step), count);
  if (last.kind != TimeKind::number) return coming;
  // The file writes its periods as numbers. The new periods use the notation that best matches the file's last number.
  const Vector codes = codes_of(periods.back());
  const auto code = std::ranges::min_element(codes, {}, [&](double each) { return std::abs(each - last.start); });
  for (Time& time : coming) time = {TimeKind::number, codes_of(time)[static_cast<Index>(code - codes.begin())]};
  return coming;
}

}  // namespace synthctl
