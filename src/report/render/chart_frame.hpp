#pragma once

#include "report/render/chart_layout.hpp"
#include "report/render/svg.hpp"

/// Draws a figure as SVG, at the places that its layout gives.
namespace synthctl {

/// From the top of a line of text to its baseline, and from its middle to its baseline.
inline constexpr double kBaselineBelowTop = 12.5;
inline constexpr double kBaselineBelowMiddle = 4.5;

/// These two draw the plot and what labels its vertical axis. The parts that both kinds share are drawn by `to_svg`.
void draw_plot(Svg& svg, const LineChart& chart, const ChartLayout& layout);
void draw_plot(Svg& svg, const RowChart& chart, const ChartLayout& layout);

/// Draws the lines of a text below each other, aligned within its box as `style.anchor` says.
void draw_text(Svg& svg, const PlacedText& placed, const TextStyle& style = {}, double line_height = kLineHeight);

/// The markup of a figure for report.html, given its file. A wide figure comes with a second drawing for narrow
/// screens, on which the first would be shrunk until its text could not be read.
std::string drawing_for_report(const Figure& figure, const std::string& file);

}  // namespace synthctl
