#include "report/model/clipping.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {
namespace {

bool is_beyond(double value, const Axis& axis) { return std::isfinite(value) && !is_within(value, axis); }

// The line with a further point wherever it crosses an end of the axis.
Points with_crossings(const Points& line, const Axis& axis) {
  Points points;
  for (Index k = 0; k < line.size(); ++k) {
    const Point from = line[k == 0 ? 0 : k - 1];
    const Point to = line[k];
    if (std::isfinite(from.y + to.y) && (is_beyond(from.y, axis) || is_beyond(to.y, axis))) {
      const bool rises = to.y > from.y;
      for (const double end : {rises ? axis.low : axis.high, rises ? axis.high : axis.low}) {
        if (std::min(from.y, to.y) < end && end < std::max(from.y, to.y))
          points.push_back({from.x + (end - from.y) / (to.y - from.y) * (to.x - from.x), end});
      }
    }
    points.push_back(to);
  }
  return points;
}

Points band_edge(const std::vector<LineChart::Band>& band, double LineChart::Band::*end) {
  Points points;
  for (const LineChart::Band& range : band) points.push_back({range.x, range.*end});
  return points;
}

void add_crossings(const Points& line, const Axis& axis, const char* colour, std::vector<FrameCrossing>& crossings) {
  const Points points = with_crossings(line, axis);
  // Each pass takes one stretch of points beyond the axis, from `first` up to `end`.
  for (Index first = 0, end = 0; first < points.size(); first = std::max(end, first + 1)) {
    end = first;
    while (end < points.size() && is_beyond(points[end].y, axis)) ++end;
    if (end == first) continue;
    const auto add = [&](double x) {
      crossings.push_back({.x = x, .is_at_top = points[first].y > axis.high, .colour = colour});
    };
    const bool leaves = first > 0 && is_within(points[first - 1].y, axis);
    const bool returns = end < points.size() && is_within(points[end].y, axis);
    if (leaves) add(points[first - 1].x);
    if (returns) add(points[end].x);
    if (!leaves && !returns) add((points[first].x + points[end - 1].x) / 2);
  }
}

}  // namespace

bool is_within(double value, const Axis& axis) {
  const double slack = 1e-5 * (axis.high - axis.low);
  return value >= axis.low - slack && value <= axis.high + slack;
}

Points clipped_line(const Points& line, const Axis& axis) {
  Points points = with_crossings(line, axis);
  for (Point& point : points) {
    if (!is_within(point.y, axis)) point.y = kMissing;
  }
  return points;
}

Points clipped_outline(const std::vector<LineChart::Band>& band, const Axis& axis) {
  Points outline = with_crossings(band_edge(band, &LineChart::Band::upper), axis);
  const Points lower = with_crossings(band_edge(band, &LineChart::Band::lower), axis);
  outline.insert(outline.end(), lower.rbegin(), lower.rend());
  for (Point& point : outline) point.y = std::clamp(point.y, axis.low, axis.high);
  return outline;
}

std::vector<FrameCrossing> frame_crossings(const LineChart& chart, const Axis& axis) {
  std::vector<FrameCrossing> crossings;
  const auto add_band = [&](const std::vector<LineChart::Band>& band) {
    for (const auto end : {&LineChart::Band::lower, &LineChart::Band::upper})
      add_crossings(band_edge(band, end), axis, colour::kGrey, crossings);
  };
  std::ranges::for_each(chart.quantile_bands, add_band);
  add_band(chart.band);
  for (const LineChart::Whiskers& whiskers : chart.whiskers) {
    for (const LineChart::Band& range : whiskers.ranges) {
      if (range.upper > axis.high && !is_within(range.upper, axis))
        crossings.push_back({.x = range.x, .is_at_top = true, .colour = whiskers.stroke.colour});
      if (range.lower < axis.low && !is_within(range.lower, axis))
        crossings.push_back({.x = range.x, .is_at_top = false, .colour = whiskers.stroke.colour});
    }
  }
  for (const LineChart::Series& series : chart.series)
    add_crossings(series.points, axis, series.stroke.colour, crossings);
  return crossings;
}

Vector drawn_values(const LineChart& chart) {
  Vector values;
  const auto add_ranges = [&](const std::vector<LineChart::Band>& ranges) {
    for (const LineChart::Band& range : ranges) values.insert(values.end(), {range.lower, range.upper});
  };
  for (const LineChart::Series& series : chart.series) {
    for (const Point& point : series.points) values.push_back(point.y);
  }
  add_ranges(chart.band);
  for (const LineChart::Whiskers& whiskers : chart.whiskers) add_ranges(whiskers.ranges);
  std::ranges::for_each(chart.quantile_bands, add_ranges);
  return values;
}

}  // namespace synthctl
