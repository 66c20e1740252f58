// Draws the plot of a LineChart as SVG.
#include <algorithm>
#include <cmath>

#include "report/render/chart_frame.hpp"

namespace synthctl {
namespace {

Points in_pixels(Points points, const ChartLayout& layout) {
  for (Point& point : points) point = layout.place(point);
  return points;
}

void draw_vertical_axis(Svg& svg, const ChartLayout& layout) {
  for (const auto& [value, label] : layout.y_axis.ticks) {
    const double y = layout.place({0, value}).y;
    svg.line({layout.left, y}, {layout.right, y}, {.colour = colour::kGrid});
    svg.line({layout.left - 5, y}, {layout.left, y}, {});
    svg.text({layout.left - 8, y + kBaselineBelowMiddle}, label, {.anchor = Anchor::end});
  }
  svg.line({layout.left, layout.top}, {layout.left, layout.bottom}, {});
}

void draw_whiskers(Svg& svg, const LineChart::Whiskers& whiskers, const ChartLayout& layout) {
  const Axis& axis = layout.y_axis;
  const Stroke solid{.colour = whiskers.stroke.colour, .width = whiskers.stroke.width};
  for (const LineChart::Band& range : whiskers.ranges) {
    const auto at = [&](double end) { return layout.place({range.x, std::clamp(end, axis.low, axis.high)}); };
    svg.line(at(range.lower), at(range.upper), whiskers.stroke);
    for (const double end : {range.lower, range.upper}) {
      if (is_within(end, axis)) svg.line({at(end).x - 2, at(end).y}, {at(end).x + 2, at(end).y}, solid);
    }
  }
}

void draw_series(Svg& svg, const LineChart::Series& series, const ChartLayout& layout) {
  const Points line = in_pixels(clipped_line(series.points, layout.y_axis), layout);
  if (series.name.empty()) {
    svg.polyline(line, series.stroke);
  } else {
    svg.named_polyline(line, series.stroke, series.name, {layout.left + 10, layout.top + 17},
                       layout.right - layout.left - 20);
  }
  // Markers that would run into each other only thicken the line.
  if (series.marker == Marker::none || 9 * static_cast<double>(series.points.size()) > layout.right - layout.left)
    return;
  for (const Point& point : series.points) {
    if (is_within(point.y, layout.y_axis)) svg.marker(layout.place(point), series.marker, series.stroke.colour);
  }
}

}  // namespace

void draw_plot(Svg& svg, const LineChart& chart, const ChartLayout& layout) {
  draw_vertical_axis(svg, layout);
  for (Index k = 0; k < chart.quantile_bands.size(); ++k) {
    svg.polygon(in_pixels(clipped_outline(chart.quantile_bands[k], layout.y_axis), layout),
                colour::kQuantileBands.at(k));
  }
  svg.polygon(in_pixels(clipped_outline(chart.band, layout.y_axis), layout), colour::kBand);
  for (const LineChart::Whiskers& whiskers : chart.whiskers) draw_whiskers(svg, whiskers, layout);
  if (chart.zero_line && is_within(0, layout.y_axis)) {
    const double y = layout.place({0, 0}).y;
    svg.line({layout.left, y}, {layout.right, y}, {.colour = colour::kGrey});
  }
  for (Index k = 0; k < chart.events.size(); ++k) {
    const double x = layout.place({chart.events[k].x, 0}).x;
    svg.line({x, layout.events[k].line_top}, {x, layout.bottom}, chart.events[k].stroke);
    draw_text(svg, layout.events[k].label, {.anchor = Anchor::middle, .colour = "#444444"});
  }
  for (const LineChart::Series& series : chart.series) draw_series(svg, series, layout);
  for (const FrameCrossing& crossing : layout.crossings) {
    svg.marker({layout.place({crossing.x, 0}).x, crossing.is_at_top ? layout.top : layout.bottom},
               crossing.is_at_top ? Marker::up : Marker::down, crossing.colour);
  }
}

}  // namespace synthctl
