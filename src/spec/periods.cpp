#include "spec/periods.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "base/limits.hpp"
#include "panel/number.hpp"
#include "panel/time_parser.hpp"

namespace synthctl {
namespace {

std::string extent(const TimeAxis& axis) {
  return fmt::format("The data run from {} to {}.", axis.label(0), axis.label(axis.size() - 1));
}

// The positions that one time covers. A relative time is an offset from `start`, and covers none if it is beyond the
// data.
TimeAxis::Span find_span(const TimeText& time, bool relative, const TimeAxis& axis, Index start,
                         const std::string& key) {
  if (!relative) return axis.find(time.text, in_quotes(key));
  const double offset = parse_plain(time.text).value_or(0.5);
  if (offset != std::floor(offset) || std::abs(offset) > limits::kPeriods) {
    fail("{}: a relative period is a whole number of periods, within {} of the start, not {}.", in_quotes(key),
         limits::kPeriods, in_quotes(time.text));
  }
  const auto position = [&](double at) {
    return static_cast<Index>(std::clamp(static_cast<double>(start) + at, 0.0, static_cast<double>(axis.size())));
  };
  return {position(offset), position(offset + 1)};
}

template <class Text>
PeriodSpec as_range_or_list(const Indices& periods, Text text_of) {
  PeriodSpec result;
  if (periods.size() > 1 && periods.back() - periods.front() + 1 == periods.size()) {
    result.from = text_of(periods.front());
    result.to = text_of(periods.back());
  } else {
    for (const Index period : periods) result.times.push_back(text_of(period));
  }
  return result;
}

std::optional<Time> read_time(const TimeText& text, const TimeAxis& axis) {
  const TimeReading reading = parse_time(text.text);
  if (reading.fiscal && axis.times.back().kind == TimeKind::fiscal_year) return reading.fiscal;
  if (reading.is_ambiguous()) return reading.under(axis.date_order.value_or(DateOrder::day_first));
  return reading.day_first ? reading.day_first : reading.month_first;
}

// Whether the time `text` begins before `period` has ended. The caller knows that it begins after that period does.
bool begins_within(const TimeText& text, const TimeAxis& axis, Index period) {
  const auto time = read_time(text, axis);
  if (!time) return false;
  const auto calendar = axis.calendar();
  if (!calendar) return std::floor(time->position()) == axis.times[period].start;
  return time->kind != TimeKind::number && time->start < (*calendar)[period].end();
}

// The positions that a period names, before its exclusions are taken out.
Indices named_periods(const PeriodSpec& period, const TimeAxis& axis, Index start, const std::string& key,
                      Warnings& warnings) {
  const auto span_of = [&](const TimeText& time) { return find_span(time, period.relative, axis, start, key); };
  Indices result;
  for (const TimeText& time : period.times) {
    const auto span = span_of(time);
    if (span.empty() && !period.relative) {
      fail("{}: the data have no period {}. {}", in_quotes(key), printable(time.text), extent(axis));
    }
    if (span.empty()) {
      warn(warnings, WarningCode::period_clipped,
           "{}: {} periods from a start in {} is beyond the data, and was left out.", in_quotes(key), time.text,
           axis.label(start));
    }
    for (Index t = span.first; t < span.last; ++t) result.push_back(t);
  }
  if (!period.times.empty()) {
    std::ranges::sort(result);
    result.erase(std::unique(result.begin(), result.end()), result.end());
    return result;
  }
  const auto from = period.from ? span_of(*period.from) : TimeAxis::Span{0, 1};
  const auto to = period.to ? span_of(*period.to) : TimeAxis::Span{0, axis.size()};
  for (Index t = from.first; t < to.last; ++t) result.push_back(t);
  const std::string range =
      fmt::format("from {} to {}", period.from ? printable(period.from->text) : "the first period",
                  period.to ? printable(period.to->text) : "the last period");
  if (result.empty() && (!period.relative || from.first > to.last)) {
    fail("{}: there is no period {}. {}", in_quotes(key), range,
         from.first > to.last || !(from.empty() || to.empty()) ? "It ends before it starts." : extent(axis));
  }
  if (from.last == 0 || to.first == axis.size()) {
    warn(warnings, WarningCode::period_clipped, "{} ({}) reaches beyond the data, and was cut to them. {}",
         in_quotes(key), range, extent(axis));
  }
  return result;
}

}  // namespace

Indices excluded_periods(const PeriodSpec& period, const TimeAxis& axis, Index start, const std::string& key) {
  std::set<Index> all;
  for (const auto& [at, from, to] : period.exclude) {
    Warnings harmless;
    const PeriodSpec part{
        .times = at ? std::vector{*at} : std::vector<TimeText>{}, .from = from, .to = to, .relative = period.relative};
    std::ranges::copy(named_periods(part, axis, start, key + ".exclude", harmless), std::inserter(all, all.end()));
  }
  return {all.begin(), all.end()};
}

Indices find_periods(const PeriodSpec& period, const TimeAxis& axis, Index start, const std::string& key,
                     Warnings& warnings) {
  Indices named = named_periods(period, axis, start, key, warnings);
  if (period.exclude.empty()) return named;
  named = without(named, excluded_periods(period, axis, start, key));
  if (named.empty()) fail("{} excludes all its periods.", in_quotes(key));
  return named;
}

bool is_after_data(const TimeText& text, const TimeAxis& axis, const std::string& key) {
  return axis.find(text.text, in_quotes(key)).first == axis.size() && !begins_within(text, axis, axis.size() - 1);
}

bool is_before_data(const TimeText& text, const TimeAxis& axis, const std::string& key) {
  return axis.find(text.text, in_quotes(key)).last == 0;
}

Time coming_period(const TimeText& text, const TimeAxis& axis) {
  const Time& last = axis.times.back();
  const auto time = read_time(text, axis);
  if (const auto code = axis.code == TimeCode::year_then_part ? decode_unpadded(text.text, last.kind) : std::nullopt)
    return *code;
  if (time && time->kind == last.kind) return *time;
  fail("\"treatment_start\": {} comes after the data, so it must be written like their periods, such as {}.",
       printable(text.text), last.label());
}

Index find_start(const TimeText& text, const TimeAxis& axis, const std::string& key) {
  const auto span = axis.find(text.text, in_quotes(key));
  if (!span.empty()) return span.first;
  const bool outside = span.first == 0 || span.first == axis.size();
  const std::string near =
      outside ? extent(axis)
              : fmt::format("The nearest are {} and {}.", axis.label(span.first - 1), axis.label(span.first));
  if (span.first > 0 && begins_within(text, axis, span.first - 1)) {
    fail(
        "{}: {} lies inside the period {}. {} Name the first treated period; period.exclude can leave out one that is "
        "treated in part.",
        in_quotes(key), printable(text.text), axis.label(span.first - 1), near);
  }
  fail("{}: {} is {}. {} Name the first treated period{}.", in_quotes(key), printable(text.text),
       outside ? "outside the data" : "not a period of the data", near,
       key == "treatment_start" && span.first == axis.size() ? "; only the analysis power can look ahead" : "");
}

TimeText time_text(const Time& time) { return {time.label(), time.kind == TimeKind::number}; }

TimeText offset_text(long offset) { return {std::to_string(offset), true}; }

PeriodSpec period_spec(const Indices& periods, const TimeAxis& axis) {
  return as_range_or_list(periods, [&](Index period) { return time_text(axis.times[period]); });
}

PeriodSpec relative_period_spec(const Indices& periods, Index start) {
  PeriodSpec result = as_range_or_list(
      periods, [&](Index period) { return offset_text(static_cast<long>(period) - static_cast<long>(start)); });
  result.relative = true;
  return result;
}

Indices moved_back(const Indices& periods, Index distance) {
  Indices result;
  for (const Index period : periods) {
    if (period >= distance) result.push_back(period - distance);
  }
  return result;
}

Indices intersection(const Indices& left, const Indices& right) {
  Indices result;
  std::ranges::set_intersection(left, right, std::back_inserter(result));
  return result;
}

Indices without(const Indices& periods, const Indices& unwanted) {
  Indices result;
  std::ranges::set_difference(periods, unwanted, std::back_inserter(result));
  return result;
}

}  // namespace synthctl
