#pragma once

#include <cstdint>

#include "report/model/chart.hpp"
#include "report/render/text_fit.hpp"

/// The shapes and texts of which charts are made, written as SVG.
namespace synthctl {

/// Makes a text safe as content or as an attribute value in HTML and SVG.
std::string escape_markup(std::string_view text);

/// The grey that stands for a colour "#RRGGBB". The colours of lines become darker than their lightness alone would
/// make them, as a thin light line is hard to see in print.
std::string grey_of(std::string_view colour);

enum class Anchor : std::uint8_t { start, middle, end };

struct TextStyle {
  Font font{};
  Anchor anchor = Anchor::start;
  bool upright = false;  ///< turned to read from bottom to top
  const char* colour = colour::kInk;
};

/// In report.html, a drawing for narrow screens is shown only on those, and there hides all of the class "for-wide".
enum class Screens : std::uint8_t { all, narrow };

/// A drawing that takes the pixels of a layout, with y downwards, and writes them as points.
class Svg {
 public:
  Svg(double points_per_pixel, bool is_grey, Screens screens)
      : scale_(points_per_pixel), is_grey_(is_grey), screens_(screens) {}

  void line(Point from, Point to, const Stroke& stroke) { polyline({from, to}, stroke); }
  /// A line through the points, with a gap at each point that is not finite.
  void polyline(const Points& points, const Stroke& stroke);
  /// A line that is highlighted while the mouse pointer is on it, and then shows its name at `label`.
  void named_polyline(const Points& points, const Stroke& stroke, std::string_view name, Point label,
                      double label_width);
  void polygon(const Points& points, const char* fill);
  void rectangle(Point corner, Point opposite, const char* fill);
  /// An arrowhead has its tip at `at`, and the other markers have their centre there.
  void marker(Point at, Marker marker, const char* colour);
  /// `baseline` is the point on the text's baseline at which it starts, is centred or ends, as `style.anchor` says.
  void text(Point baseline, std::string_view text, const TextStyle& style = {});

  /// Returns the whole SVG file. `description` is its text for screen readers.
  [[nodiscard]] std::string finish(double width, double height, std::string_view description) const;

 private:
  [[nodiscard]] std::string paint(const char* colour) const { return is_grey_ ? grey_of(colour) : colour; }
  [[nodiscard]] std::string length(double pixels) const;
  [[nodiscard]] std::string path_data(const Points& points) const;

  double scale_;
  bool is_grey_;
  Screens screens_;
  std::string body_;
  bool has_named_lines_ = false;
};

}  // namespace synthctl
