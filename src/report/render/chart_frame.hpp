#pragma once

#include "report/render/svg.hpp"

/// Draws charts as SVG, and the parts that both kinds share: the title, the axes' labels and the legend.
namespace synthctl {

inline constexpr double kChartWidth = 680;

/// These two return a whole SVG file. `description` is its text for screen readers.
std::string draw(const LineChart& chart, std::string_view description);
std::string draw(const RowChart& chart, std::string_view description);

/// The axis that covers all of a chart's values.
Axis vertical_axis(const LineChart& chart);
Axis horizontal_axis(const RowChart& chart);

/// Drops ticks until their labels fit side by side in `width` pixels.
void drop_crowded_ticks(Axis& axis, double width);
/// The next three draw downwards from the pixel `top`, and return the pixel at which they end.
double draw_title(Svg& svg, const std::string& title, double top);
double draw_x_axis(Svg& svg, const Axis& axis, const std::string& label, double left, double right, double top);
double draw_legend(Svg& svg, const std::vector<LegendEntry>& legend, double top);
/// Draws the label at the left edge, centred between `top` and `bottom`, and returns the width that it takes.
double draw_y_label(Svg& svg, const std::string& label, double top, double bottom);
/// The room that the last tick's label needs to the right of a plot.
double right_margin(const Axis& axis);

}  // namespace synthctl
