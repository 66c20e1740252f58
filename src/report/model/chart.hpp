#pragma once

#include <array>
#include <optional>
#include <variant>

#include "report/model/axis.hpp"
#include "spec/figure_settings.hpp"

/// Line charts and row charts as plain data, which report/render/ draws. They know nothing of synthetic controls.
namespace synthctl {

/// Okabe and Ito's colours, which stay apart under colour blindness. Lines differ in their dashes too, for grey print.
namespace colour {
inline constexpr const char* kInk = "#111111";
inline constexpr const char* kBlue = "#0072B2";
inline constexpr const char* kVermilion = "#D55E00";
inline constexpr const char* kGreen = "#009E73";
inline constexpr const char* kPurple = "#CC79A7";
inline constexpr const char* kOrange = "#E69F00";
inline constexpr const char* kSky = "#56B4E9";
inline constexpr const char* kGrey = "#777777";
inline constexpr const char* kPaleGrey = "#BBBBBB";
inline constexpr const char* kGrid = "#E6E6E6";
inline constexpr const char* kBand = "#C3DEEE";
inline constexpr std::array kQuantileBands{"#EEEEEE", "#D8D8D8", "#BDBDBD"};
}  // namespace colour

/// Its lengths are in pixels beside a font of 13 pixels, and they shrink and grow with the font.
struct Stroke {
  const char* colour = colour::kInk;
  double width = 1;
  const char* dashes = "";  ///< as SVG's stroke-dasharray; empty for a solid line
};

/// The whiskers of intervals, in line charts and in row charts.
inline constexpr Stroke kWhiskerInLines{.colour = colour::kBlue, .width = 1.3};
inline constexpr Stroke kWhiskerInRows{.colour = colour::kInk, .width = 1.3};

struct Point {
  double x;
  double y;
};
using Points = std::vector<Point>;

/// The last four are arrowheads, which show that something goes on beyond the frame.
enum class Marker : std::uint8_t { none, dot, ring, diamond, up, down, left, right };

struct LegendEntry {
  std::string label;
  std::optional<Stroke> line{};
  Marker marker = Marker::none;
  const char* colour = colour::kInk;  ///< of the marker; or of a patch, if there is no line or marker
};

/// The title and the axis labels of a chart of either kind.
struct ChartText {
  std::string title;
  std::string x_label;
  std::string y_label;
};

/// Series of values against a common horizontal axis, which is usually time.
struct LineChart {
  struct Series {
    Points points;
    Stroke stroke;
    std::string name{};  ///< shown while the mouse pointer is on the line
    Marker marker = Marker::none;
  };
  struct Band {
    double x;
    double lower;
    double upper;
  };
  struct Whiskers {
    std::vector<Band> ranges{};
    Stroke stroke = kWhiskerInLines;
  };
  struct Event {
    double x;
    std::string label;
    Stroke stroke{.colour = colour::kGrey, .width = 1.1, .dashes = "4 3"};
  };

  ChartText text;
  Axis x_axis;
  std::string y_suffix{};
  bool zero_line = false;
  std::vector<Band> band{};                         ///< an interval at each x, drawn as a shaded area
  std::vector<Whiskers> whiskers{};                 ///< sets of intervals, each with a stroke of its own
  std::vector<std::vector<Band>> quantile_bands{};  ///< in place of many series; each lies within the one before
  std::vector<Series> series{};                     ///< drawn in order, so the last is on top
  std::vector<Event> events{};                      ///< vertical lines, from left to right; at most two
  std::vector<LegendEntry> legend{};

  /// Adds a series and its entry in the legend.
  void add(Points points, const Stroke& stroke, std::string label);
  /// If the series are too many to draw, replaces them by bands of their quantiles and returns true. `noun` is what the
  /// legend calls one series.
  bool fold_into_bands(std::string_view noun);
};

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
    std::optional<double> bar{};                       ///< the end of a bar that starts at zero
    std::optional<std::pair<double, double>> range{};  ///< the ends of a whisker
    std::string note{};                                ///< a text to the right of the plot
    bool bold = false;
  };

  ChartText text;
  std::string x_suffix{};
  std::string notes_heading{};  ///< stands above the rows' notes
  std::vector<Row> rows{};
  std::vector<LegendEntry> legend{};

  /// Keeps the first `most` rows and the bold ones, and gathers the marks of all others in one last row. `noun` is what
  /// that row's label calls one of them.
  void fold_rest(Index most, std::string_view noun);
};

/// A chart with what is needed to file it and to show it in the report.
struct Figure {
  std::string name;  ///< the name of its file, without .svg
  std::string caption;
  std::variant<LineChart, RowChart> chart;
  bool repeats_another = false;  ///< if so, it gets a file but is left out of report.html
  FigureSettings settings{};
};

}  // namespace synthctl
