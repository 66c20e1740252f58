#include "panel/absent_periods.hpp"

#include <algorithm>
#include <cmath>

#include "base/limits.hpp"
#include "panel/frequency.hpp"

namespace synthctl {
namespace {

// The absent periods may make an axis at most this many times as long.
constexpr Index kMostGrowth = 10;

// The periods of an axis as whole numbers, of which neighbours in the calendar differ by 1.
struct Numbering {
  Vector numbers;
  std::function<Time(double)> time_of;
};

// Whether whole numbers are a year followed by its part, as 1212 and 1301 are: in this `base`, every wide step goes
// from one and the same last part to the part 1 of the next year.
bool restart_each_year(Values numbers, double base) {
  const auto part = [&](double number) { return std::fmod(number, base); };
  const double last_part = part(std::ranges::max(numbers, {}, part));
  if (numbers.front() < base || std::ranges::any_of(numbers, [&](double number) { return part(number) == 0; }))
    return false;
  for (Index k = 1; k < numbers.size(); ++k) {
    if (numbers[k] - numbers[k - 1] == base + 1 - last_part && part(numbers[k]) == 1) return last_part <= 0.6 * base;
  }
  return false;
}

std::optional<Numbering> numbering_of_numbers(const TimeAxis& axis) {
  Vector values;
  for (const Time& time : axis.times) values.push_back(time.start);
  const auto is_whole = [](double value) { return value == std::floor(value) && std::abs(value) < 1e15; };
  if (std::ranges::all_of(values, is_whole)) {
    const bool may_be_years = values.front() >= 1500 && values.back() <= 2200;
    if (axis.code != TimeCode::counts &&
        (decode_numbers(values) || restart_each_year(values, 100) || (!may_be_years && restart_each_year(values, 10))))
      return std::nullopt;
    return Numbering{.numbers = values, .time_of = [](double number) { return Time{.start = number}; }};
  }
  // What remains of a calendar here are years with a fraction, such as 2012.25 for the second quarter.
  const auto calendar = axis.calendar();
  if (!calendar || decode_numbers(values)) return std::nullopt;
  const double parts = calendar->front().kind == TimeKind::quarter ? 4 : 12;
  for (double& value : values) value = std::round(value * parts);
  return Numbering{.numbers = values,
                   .time_of = [parts](double number) { return Time{.start = std::round(1e3 * number / parts) / 1e3}; }};
}

// Zero for a kind of period that is not a fixed part of the year. Many files give every year 52 weeks, so a week 53
// counts as absent only in a file that has another.
int fixed_parts_of_year(const TimeAxis& axis) {
  switch (axis.times.front().kind) {
    case TimeKind::fiscal_year: return 1;
    case TimeKind::half_year: return 2;
    case TimeKind::quarter: return 4;
    case TimeKind::month: return 12;
    case TimeKind::week: {
      const auto is_last = [](const Time& time) { return year_and_part(TimeKind::week, time.start).second == 53; };
      return std::ranges::any_of(axis.times, is_last) ? 0 : 52;
    }
    default: return 0;
  }
}

std::optional<Numbering> numbering_of(const TimeAxis& axis) {
  const Time first = axis.times.front();
  if (axis.code == TimeCode::year_then_part || axis.code == TimeCode::year_dot_part) return std::nullopt;
  if (first.kind == TimeKind::number) return numbering_of_numbers(axis);
  Numbering numbering;
  if (const int parts = fixed_parts_of_year(axis); parts > 0) {
    for (const Time& time : axis.times) {
      const auto [year, part] = year_and_part(time.kind, time.start);
      numbering.numbers.push_back(year * parts + part - 1);
    }
    numbering.time_of = [=](double number) {
      return part_of_year(first.kind, static_cast<int>(number) / parts, static_cast<int>(number) % parts + 1).value();
    };
    return numbering;
  }
  if (first.kind != TimeKind::week) return std::nullopt;
  for (const Time& time : axis.times) numbering.numbers.push_back((time.start - first.start) / 7);
  numbering.time_of = [=](double number) { return Time{.kind = first.kind, .start = first.start + 7 * number}; };
  return numbering;
}

// Each period's position on the completed axis, or nothing if the steps are not regular.
std::optional<Indices> completed_positions(Values numbers, double step) {
  Indices positions{0};
  Index usual = 0;
  for (Index k = 1; k < numbers.size(); ++k) {
    const double steps = (numbers[k] - numbers[k - 1]) / step;
    if (steps != std::floor(steps) || steps < 1 || steps > limits::kPeriods) return std::nullopt;
    usual += steps == 1 ? 1 : 0;
    positions.push_back(positions.back() + static_cast<Index>(steps));
  }
  return 2 * usual > numbers.size() - 1 ? std::optional(positions) : std::nullopt;
}

void spread_cells(Panel& panel, const Indices& positions) {
  const Index width = panel.variables.size();
  for (Panel::Block& block : panel.blocks) {
    Panel::Block wider{.values = Vector(panel.axis.size() * width, kUnset),
                       .lines = std::vector<std::uint32_t>(panel.axis.size())};
    for (Index t = 0; t < positions.size(); ++t) {
      std::copy_n(block.values.data() + t * width, width, wider.values.data() + positions[t] * width);
      wider.lines[positions[t]] = block.lines[t];
    }
    block = std::move(wider);
  }
  panel.move_faults([&](Panel::CellKey cell) { return Panel::CellKey{cell[0], positions[cell[1]], cell[2]}; });
}

}  // namespace

void add_absent_periods(Panel& panel) {
  const auto numbering = numbering_of(panel.axis);
  if (!numbering) return;
  const double step = usual_step(numbering->numbers);
  const auto positions = completed_positions(numbering->numbers, step);
  if (!positions) return;
  // An axis that would outgrow the limits has a stray period, of which `uneven_periods` warns.
  const Index size = positions->back() + 1;
  if (size == panel.axis.size() || size > limits::kPeriods || size > kMostGrowth * panel.axis.size()) return;

  Times times;
  for (Index t = 0, k = 0; t < size; ++t) {
    const bool is_given = (*positions)[k] == t;
    times.push_back(is_given ? panel.axis.times[k++]
                             : numbering->time_of(numbering->numbers.front() + static_cast<double>(t) * step));
    if (!is_given) panel.absent_periods.push_back(t);
  }
  panel.axis.times = std::move(times);
  spread_cells(panel, *positions);
  panel.notes.push_back(fmt::format("no row has {}, which {} as missing", panel.axis.describe(panel.absent_periods),
                                    panel.absent_periods.size() == 1 ? "counts" : "count"));
}

}  // namespace synthctl
