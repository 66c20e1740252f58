#pragma once

#include "report/render/svg.hpp"

namespace synthctl {

inline constexpr double kChartWidth = 680;

std::string draw(const LineChart& chart, std::string_view description);
std::string draw(const RowChart& chart, std::string_view description);

/// Drops ticks until their labels fit side by side in `width` pixels.
void thin_out(Axis& axis, double width);
// Each draws downwards from `top`, and returns where it ends.
double draw_title(Svg& svg, const std::string& title, double top);
double draw_x_axis(Svg& svg, const Axis& axis, const std::string& label, double left, double right, double top);
double draw_legend(Svg& svg, const std::vector<LegendEntry>& legend, double top);
/// Returns its width.
double draw_y_label(Svg& svg, const std::string& label, double top, double bottom);
/// The room that the last tick's label needs to the right of a plot.
double right_margin(const Axis& axis);

}  // namespace synthctl
