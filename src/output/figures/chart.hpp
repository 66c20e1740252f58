#pragma once

#include <optional>

#include "output/figures/axis.hpp"
#include "output/figures/svg.hpp"

/// The two kinds of chart. They know nothing of synthetic controls.
namespace synthctl {

inline constexpr double kChartWidth = 680;

struct LegendEntry {
  std::string label;
  std::optional<Stroke> line{};
  Marker marker = Marker::none;
  const char* colour = colour::kInk;  ///< of the marker; or of a patch, if there is no line or marker
};

/// What both kinds have around their plot.
struct ChartText {
  std::string title;
  std::string x_label;
  std::string y_label;
};

struct LineChart {
  struct Series {
    Points points;
    Stroke stroke;
    std::string name{};  ///< shown under the pointer
    Marker marker = Marker::none;
  };
  struct Band {
    double x;
    double lower;
    double upper;
  };
  struct Event {
    double x;
    std::string label;
  };

  ChartText text;
  Axis x_axis;
  std::string y_suffix{};
  bool zero_line = false;
  std::vector<Band> band{};      ///< shaded
  std::vector<Band> bars{};      ///< drawn as whiskers
  std::vector<Series> series{};  ///< the last on top
  std::vector<Event> events{};   ///< vertical lines; at most two
  std::vector<LegendEntry> legend{};

  /// Adds a series and its entry in the legend.
  void add(Points points, const Stroke& stroke, std::string label);
};
std::string draw(const LineChart& chart, std::string_view description);

/// One row for each label, with values along the horizontal axis.
struct RowChart {
  struct Mark {
    double value;  ///< an infinite one is drawn at the edge
    Marker marker = Marker::dot;
    const char* colour = colour::kBlue;
  };
  struct Row {
    std::string label;
    std::vector<Mark> marks{};
    std::optional<double> bar{};
    std::optional<std::pair<double, double>> range{};
    std::string note{};  ///< at the right
    bool bold = false;
  };

  ChartText text;
  std::string x_suffix{};
  std::vector<Row> rows{};
  std::vector<LegendEntry> legend{};

  /// Beyond `most` rows, the marks of the rest share one last row. Bold rows keep their own.
  void fold_rest(Index most, std::string_view noun);
};
std::string draw(const RowChart& chart, std::string_view description);

// Each draws downwards from `top`, and returns where it ends.
double draw_title(Svg& svg, const std::string& title, double top);
double draw_x_axis(Svg& svg, const Axis& axis, const std::string& label, double left, double right, double top);
double draw_legend(Svg& svg, const std::vector<LegendEntry>& legend, double top);
/// Returns its width.
double draw_y_label(Svg& svg, const std::string& label, double top, double bottom);
/// The room that the last tick's label needs to the right of a plot.
double right_margin(const Axis& axis);

}  // namespace synthctl
