#pragma once

#include "report/model/chart.hpp"

/// What is left of a line chart's lines and bands within a vertical axis that does not cover them all.
namespace synthctl {

/// A place at which something passes through the top or the bottom of the frame.
struct FrameCrossing {
  double x;
  bool is_at_top;
  const char* colour;
};

/// The parts of a line that lie within the axis. A missing point stands between one part and the next.
Points clipped_line(const Points& line, const Axis& axis);
/// The outline of the part of a band that lies within the axis.
Points clipped_outline(const std::vector<LineChart::Band>& band, const Axis& axis);
/// Each place where a line, the edge of a band or a whisker leaves the axis. A line that lies wholly beyond the axis
/// has one, at its middle.
std::vector<FrameCrossing> frame_crossings(const LineChart& chart, const Axis& axis);

/// Whether the value lies within the axis. An axis may end a rounding error short of the values that it was made for.
bool is_within(double value, const Axis& axis);
/// The heights of all that the chart draws, apart from its line at zero.
Vector drawn_values(const LineChart& chart);

}  // namespace synthctl
