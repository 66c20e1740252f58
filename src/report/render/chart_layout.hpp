#pragma once

#include "report/model/clipping.hpp"
#include "report/render/text_fit.hpp"

/// Decides where each part of a figure goes at the size that its settings ask for. The SVG, the chart's JSON and the
/// warnings about settings all follow one layout.
///
/// A layout is in pixels, with y downwards, beside a font of kFontPixels. So a larger font in points leaves fewer
/// pixels in an inch, and lines and markers grow with the font.
namespace synthctl {

inline constexpr double kDefaultFigureInches = 6.5;
inline constexpr double kLineHeight = 16;
inline constexpr Font kTitleFont{.size = 15, .bold = true};
inline constexpr double kTitleLineHeight = 19;
inline constexpr double kPageMargin = 4;
inline constexpr double kTickLabelsHeight = 26;  ///< from the horizontal axis to below its ticks' labels
inline constexpr double kLegendKeyWidth = 36;

/// A text with the top left corner of its box.
struct PlacedText {
  TextBlock text{};
  Point corner{};
};

struct ChartLayout {
  struct Event {
    PlacedText label;
    double line_top;
  };
  struct Row {
    TextBlock label;
    double middle;
    double height;
  };
  struct Key {
    LegendEntry entry;
    PlacedText label;  ///< the sample of the line or marker stands to its left
  };

  double font_size = 0;  ///< in points
  double width = 0;
  double height = 0;
  // The frame of the plot.
  double left = 0;
  double right = 0;
  double top = 0;
  double bottom = 0;

  PlacedText title{};
  PlacedText x_label{};
  TextBlock y_label{};
  Axis x_axis{};
  Axis y_axis{};  ///< of a line chart
  std::vector<Event> events{};
  std::vector<FrameCrossing> crossings{};
  std::vector<Row> rows{};
  std::vector<Key> legend{};
  Index legend_columns = 1;

  bool is_enlarged = false;       ///< the figure did not fit into the size that was asked for
  bool y_range_is_empty = false;  ///< no value lies within the range that was asked for, so it is not applied

  [[nodiscard]] double points_per_pixel() const { return font_size / kFontPixels; }
  [[nodiscard]] double inches(double pixels) const { return pixels * points_per_pixel() / 72; }
  /// The pixel of a point of a line chart's data.
  [[nodiscard]] Point place(Point value) const {
    return {x_axis.place(value.x, left, right), y_axis.place(value.y, bottom, top)};
  }
};

ChartLayout lay_out(const Figure& figure);

}  // namespace synthctl
