#pragma once

#include <array>
#include <optional>
#include <variant>

#include "report/model/axis.hpp"

/// The two kinds of chart. They know nothing of synthetic controls.
namespace synthctl {

/// Okabe and Ito's colours, which stay apart under colour blindness. Lines differ in their dashes too, for grey print.
namespace colour {
inline constexpr const char* kInk = "#111111";
inline constexpr const char* kBlue = "#0072B2";
inline constexpr const char* kVermilion = "#D55E00";
inline constexpr const char* kGreen = "#009E73";
inline constexpr const char* kPurple = "#CC79A7";
inline constexpr const char* kOrange = "#E69F00";
inline constexpr const char* kGrey = "#777777";
inline constexpr const char* kPaleGrey = "#BBBBBB";
inline constexpr const char* kGrid = "#E6E6E6";
inline constexpr const char* kBand = "#C3DEEE";
inline constexpr std::array kCrowd{"#EEEEEE", "#D8D8D8", "#BDBDBD"};
}  // namespace colour

struct Stroke {
  const char* colour = colour::kInk;
  double width = 1;
  const char* dashes = "";
};

struct Point {
  double x;
  double y;
};
using Points = std::vector<Point>;

enum class Marker : std::uint8_t { none, dot, ring, diamond };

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
  std::vector<Band> band{};                ///< shaded
  std::vector<Band> bars{};                ///< drawn as whiskers
  std::vector<std::vector<Band>> crowd{};  ///< grey bands, each within the last
  std::vector<Series> series{};            ///< the last on top
  std::vector<Event> events{};             ///< vertical lines; at most two
  std::vector<LegendEntry> legend{};

  /// Adds a series and its entry in the legend.
  void add(Points points, const Stroke& stroke, std::string label);
  /// If its series are too many to draw, puts bands of their quantiles in their place, and returns true.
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

struct Figure {
  std::string name;  ///< of its file, without .svg
  std::string caption;
  std::variant<LineChart, RowChart> chart;
  bool repeats_another = false;  ///< so it has a file, but no place in the report
};

}  // namespace synthctl
