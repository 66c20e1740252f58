// Draws a LineChart as SVG.
#include <algorithm>
#include <cmath>

#include "report/render/chart_frame.hpp"

namespace synthctl {
namespace {

constexpr double kPlotHeight = 320;
constexpr double kInset = 10;  // keeps the first and last points off the frame

class LinePlot {
 public:
  explicit LinePlot(const LineChart& chart) : chart_(chart), x_axis_(chart.x_axis), y_axis_(vertical_axis(chart)) {}

  std::string draw(std::string_view description) {
    top_ = draw_title(svg_, chart_.text.title, 0) + (chart_.events.empty() ? 14 : 26);
    bottom_ = top_ + kPlotHeight;
    double widest = 0;
    for (const auto& tick : y_axis_.ticks) widest = std::max(widest, text_width(tick.label));
    left_ = std::max(draw_y_label(svg_, chart_.text.y_label, top_, bottom_) + widest + 8, right_margin(x_axis_));
    right_ = kChartWidth - right_margin(x_axis_);
    const double inset = (x_axis_.high - x_axis_.low) * kInset / (right_ - left_);
    x_axis_.low -= inset;
    x_axis_.high += inset;
    drop_crowded_ticks(x_axis_, right_ - left_);

    draw_grid();
    draw_ranges();
    if (chart_.zero_line) svg_.line({left_, place({0, 0}).y}, {right_, place({0, 0}).y}, {.colour = colour::kGrey});
    draw_events();
    for (const auto& series : chart_.series) draw_series(series);
    const double end = draw_x_axis(svg_, x_axis_, chart_.text.x_label, left_, right_, bottom_);
    return svg_.finish(kChartWidth, draw_legend(svg_, chart_.legend, end), description);
  }

 private:
  // The pixel of a point of the data. An infinite value is drawn at the frame.
  [[nodiscard]] Point place(Point value) const {
    return {x_axis_.place(value.x, left_, right_), std::clamp(y_axis_.place(value.y, bottom_, top_), top_, bottom_)};
  }

  void draw_grid() {
    for (const auto& [value, label] : y_axis_.ticks) {
      const double y = y_axis_.place(value, bottom_, top_);
      svg_.line({left_, y}, {right_, y}, {.colour = colour::kGrid});
      svg_.line({left_ - 5, y}, {left_, y}, {});
      svg_.text({left_ - 8, y + 4.5}, label, {.anchor = Anchor::end});
    }
    svg_.line({left_, top_}, {left_, bottom_}, {});
  }

  void draw_band(const std::vector<LineChart::Band>& band, const char* colour) {
    Points outline;
    for (const auto& range : band) outline.push_back(place({range.x, range.upper}));
    for (Index k = band.size(); k-- > 0;) outline.push_back(place({band[k].x, band[k].lower}));
    if (!outline.empty()) svg_.polygon(outline, colour);
  }

  void draw_ranges() {
    for (Index k = 0; k < chart_.quantile_bands.size(); ++k)
      draw_band(chart_.quantile_bands[k], colour::kQuantileBands.at(k));
    draw_band(chart_.band, colour::kBand);
    const Stroke whisker{.colour = colour::kBlue, .width = 1.3};
    for (const auto& range : chart_.bars) {
      svg_.line(place({range.x, range.lower}), place({range.x, range.upper}), whisker);
      for (const double end : {range.lower, range.upper}) {
        const Point at = place({range.x, end});
        if (std::isfinite(end)) svg_.line({at.x - 2, at.y}, {at.x + 2, at.y}, whisker);
      }
    }
  }

  // Each event is a vertical line with a label above the plot. With two events, the first label ends at its line and
  // the second starts at its own, so that they do not overlap. Both are shifted where they would leave the page.
  void draw_events() {
    double free_from = 4;
    for (Index k = 0; k < chart_.events.size(); ++k) {
      const double x = place({chart_.events[k].x, 0}).x;
      svg_.line({x, top_ - 4}, {x, bottom_}, {.colour = colour::kGrey, .width = 1.1, .dashes = "4 3"});
      const TextStyle style{.size = 12.5, .colour = "#444444"};
      const std::string label = wrap_text(chart_.events[k].label, kChartWidth / 2 - 20, style, 1).front();
      const double width = text_width(label, style);
      const bool another_follows = k + 1 < chart_.events.size();
      const double reserved =
          another_follows ? std::min(kChartWidth / 2 - 20, text_width(chart_.events[k + 1].label, style)) + 12 : 0;
      const double wanted = another_follows ? x - width + 8 : x - (k == 0 ? width / 2 : 8);
      const double start = std::max(free_from, std::min(wanted, kChartWidth - 4 - width - reserved));
      svg_.text({start, top_ - 9}, label, style);
      free_from = start + width + 12;
    }
  }

  void draw_series(const LineChart::Series& series) {
    Points points;
    for (const Point& point : series.points) {
      points.push_back(std::isfinite(point.y) ? place(point) : Point{kMissing, kMissing});
    }
    if (series.name.empty()) {
      svg_.polyline(points, series.stroke);
    } else {
      svg_.named_polyline(points, series.stroke, series.name, {left_ + 10, top_ + 17}, right_ - left_ - 20);
    }
    for (const Point& point : points) svg_.marker(point, series.marker, series.stroke.colour);
  }

  const LineChart& chart_;
  Axis x_axis_;
  Axis y_axis_;
  Svg svg_;
  double left_ = 0;
  double right_ = 0;
  double top_ = 0;
  double bottom_ = 0;
};

}  // namespace

Axis vertical_axis(const LineChart& chart) {
  Vector values;
  if (chart.zero_line) values.push_back(0);
  for (const auto& series : chart.series) {
    for (const Point& point : series.points) values.push_back(point.y);
  }
  for (const auto* ranges : {&chart.band, &chart.bars}) {
    for (const auto& range : *ranges) values.insert(values.end(), {range.lower, range.upper});
  }
  for (const auto& band : chart.quantile_bands) {
    for (const auto& range : band) values.insert(values.end(), {range.lower, range.upper});
  }
  return value_axis(values, chart.y_suffix);
}

std::string draw(const LineChart& chart, std::string_view description) { return LinePlot(chart).draw(description); }

}  // namespace synthctl
