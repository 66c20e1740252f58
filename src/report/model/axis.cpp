#include "report/model/axis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace synthctl {
namespace {

constexpr std::array<const char*, 12> kMonthNames{"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                                                  "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};

// The smallest step of 1, 2 or 5 times a power of ten that covers `span` in at most `most` steps.
double round_step(double span, double most) {
  const double power = std::pow(10.0, std::floor(std::log10(span / most)));
  for (const double factor : {1.0, 2.0, 5.0}) {
    if (span / (factor * power) <= most * (1 + 1e-9)) return factor * power;
  }
  return 10 * power;
}

// The power of ten in whose multiples an axis is labelled, and what follows each number to say so.
struct Multiple {
  double size = 1;
  std::string suffix{};
};

// Tiny and huge numbers get an exponent. If `abbreviates`, then from ten million up M, B and T stand for millions,
// billions and trillions, unless the ticks lie so close that this would save no digits.
Multiple multiple_for(double step, double largest, bool abbreviates) {
  if (largest >= 1e15 || largest < 1e-4) {
    const int exponent = static_cast<int>(std::floor(std::log10(largest) + 1e-9));
    return {.size = std::pow(10.0, exponent),
            .suffix = fmt::format("e{}{}", exponent < 0 ? "−" : "", std::abs(exponent))};
  }
  for (const auto& [size, letter] : {std::pair{1e12, "T"}, {1e9, "B"}, {1e6, "M"}}) {
    if (abbreviates && largest >= std::max(1e7, size) && step >= size / 1000) return {.size = size, .suffix = letter};
  }
  return {};
}

// The label has as many decimals as the step needs. If `grouped`, commas separate the thousands.
std::string tick_label(double value, double step, double largest, bool grouped) {
  if (std::abs(value) < step / 2) return "0";
  const Multiple multiple = multiple_for(step, largest, grouped);
  const int exponent = static_cast<int>(std::floor(std::log10(step / multiple.size) + 1e-9));
  std::string label = fmt::format("{:.{}f}", std::abs(value) / multiple.size, std::max(0, -exponent));
  if (grouped) {
    for (Index end = std::min(label.find('.'), label.size()); end > 3; end -= 3) label.insert(end - 3, 1, ',');
  }
  return (value < 0 ? "−" : "") + label + multiple.suffix;
}

// An axis with a tick at each multiple of `step`.
Axis with_ticks(double low, double high, double step, bool grouped, std::string_view suffix = "") {
  Axis axis{.low = low, .high = high};
  const double first = std::ceil(low / step - 1e-6);
  for (int k = 0; k < 50 && (first + k) * step <= high + step * 1e-6; ++k) {
    const double value = (first + k) * step;
    axis.ticks.push_back(
        {.value = value,
         .label = tick_label(value, step, std::max(std::abs(low), std::abs(high)), grouped).append(suffix)});
  }
  return axis;
}

// An axis with a tick every one, three or six months. `low` and `high` are years with a fraction.
Axis month_axis(double low, double high) {
  const double months = 12 * (high - low);
  long step = 1;
  if (months > 7) step = 3;
  if (months > 21) step = 6;
  Axis axis{.low = low, .high = high};
  for (long month = std::lround(std::ceil(12 * low - 1e-6)); static_cast<double>(month) <= 12 * high + 1e-6; ++month) {
    if (month % step == 0) {
      axis.ticks.push_back({.value = static_cast<double>(month) / 12,
                            .label = fmt::format("{} {}", kMonthNames.at(static_cast<Index>(month % 12)), month / 12)});
    }
  }
  return axis;
}

// An axis with ticks at round minutes, hours or days. All labels have one format, so midnight reads like any other
// hour.
Axis clock_axis(const Time& first, const Time& last) {
  constexpr std::array kMinutes{1.0,   2.0,   5.0,   10.0,   15.0,   30.0,   60.0,     120.0,
                                180.0, 360.0, 720.0, 1440.0, 2880.0, 5760.0, 10'080.0, 20'160.0};
  constexpr double kDay = 1440;
  const double span = (last.start - first.start) * kDay;
  const bool is_one_day = std::floor(first.start) == std::floor(last.start);
  const double step = *std::find_if(kMinutes.begin(), kMinutes.end() - 1,
                                    [&](double minutes) { return span / minutes < (is_one_day ? 10 : 6.5); });
  Axis axis{.low = first.position(), .high = last.position()};
  for (double count = std::ceil(first.start * kDay / step - 1e-6); count * step <= last.start * kDay + 1e-3; ++count) {
    const Time time{.kind = TimeKind::date, .start = count * step / kDay};
    const CivilDate date = civil_date(time.start);
    const long minutes = std::lround(count * step - std::floor(time.start) * kDay);
    const std::string day = fmt::format("{} {}", date.day, kMonthNames.at(static_cast<Index>(date.month - 1)));
    const std::string hour = fmt::format("{:02}:{:02}", minutes / 60, minutes % 60);
    std::string label = is_one_day ? hour : day + " " + hour;
    if (step >= kDay) label = fmt::format("{} {}", day, date.year);
    axis.ticks.push_back({.value = time.position(), .label = label});
  }
  return axis;
}

}  // namespace

Axis value_axis(Values values, std::string_view suffix, double most_steps, const AxisRange& fixed) {
  double low = kInfinity;
  double high = -kInfinity;
  for (const double value : values) {
    if (!std::isfinite(value)) continue;
    low = std::min(low, value);
    high = std::max(high, value);
  }
  if (low > high) low = high = 0;
  low = fixed.low.value_or(low);
  high = fixed.high.value_or(high);
  if (high - low <= 1e-9 * std::abs(high)) {
    const double centre = fixed.low ? low : high;
    const double margin = centre == 0 ? 1 : std::abs(centre) / 10;
    low = fixed.low.value_or(centre - margin);
    high = fixed.high.value_or(centre + margin);
  }
  const auto with_steps = [&](double steps) {
    const double step = round_step(high - low, steps);
    // Each end of the axis extends to the next round number, unless that would leave most of a step, or much of the
    // axis, empty.
    const auto extended = [&](double end, double round) {
      const double most = std::min(round == 0 ? step : 0.6 * step, 0.22 * (high - low));
      return std::abs(round - end) <= most ? round : end + std::copysign(0.03 * (high - low), round - end);
    };
    return with_ticks(fixed.low.value_or(extended(low, step * std::floor(low / step + 1e-6))),
                      fixed.high.value_or(extended(high, step * std::ceil(high / step - 1e-6))), step, true, suffix);
  };
  // One tick alone would not show the scale.
  Axis axis = with_steps(most_steps);
  while (axis.ticks.size() < 2 && most_steps < 10) axis = with_steps(++most_steps);
  return axis;
}

Axis count_axis(double low, double high) {
  if (high <= low) return with_ticks(low - 1, high + 1, 1, false);
  return with_ticks(low, high, std::max(1.0, round_step(high - low, 10)), false);
}

Axis time_axis(const std::vector<Time>& times) {
  const double low = times.front().position();
  const double high = times.back().position();
  const bool numbers = times.front().kind == TimeKind::number;
  if (high - low >= 3) return count_axis(low, high);
  if (!numbers && times.front().kind >= TimeKind::month && high - low > 0.3) return month_axis(low, high);
  const bool has_hours =
      std::ranges::any_of(times, [](const Time& time) { return time.start != std::floor(time.start); });
  if (!numbers && has_hours && times.back().start - times.front().start > 3.0 / 1440)
    return clock_axis(times.front(), times.back());
  if (numbers && times.size() > 12) return with_ticks(low, high, round_step(high - low, 10), false);
  Axis axis{.low = low, .high = std::max(high, std::nextafter(low, kInfinity))};
  for (const Time& time : times) axis.ticks.push_back({.value = time.position(), .label = time.label()});
  return axis;
}

}  // namespace synthctl
