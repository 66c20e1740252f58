#pragma once

#include <cstdint>

#include "report/model/chart.hpp"

/// The shapes and texts of which charts are made, written as SVG.
namespace synthctl {

/// Makes a text safe as content or as an attribute value in HTML and SVG.
std::string escape_markup(std::string_view text);

enum class Anchor : std::uint8_t { start, middle, end };

struct TextStyle {
  double size = 13;
  Anchor anchor = Anchor::start;
  bool bold = false;
  bool upright = false;  ///< turned to read from bottom to top
  const char* colour = colour::kInk;
};

/// The width in pixels in Helvetica, or in a font with the same metrics such as Arial. It errs on the wide side.
double text_width(std::string_view text, const TextStyle& style = {});
/// Breaks a text into at most `most_lines` lines of at most `width` pixels. If it is too long, it ends in an ellipsis.
Names wrap_text(std::string_view text, double width, const TextStyle& style, Index most_lines);

/// A drawing in pixels, with y downwards.
class Svg {
 public:
  void line(Point from, Point to, const Stroke& stroke) { polyline({from, to}, stroke); }
  /// A line through the points, with a gap at each point that is not finite.
  void polyline(const Points& points, const Stroke& stroke);
  /// A line that is highlighted while the mouse pointer is on it, and then shows its name at `label`.
  void named_polyline(const Points& points, const Stroke& stroke, std::string_view name, Point label,
                      double label_width);
  void polygon(const Points& points, const char* fill);
  void rectangle(Point corner, Point opposite, const char* fill);
  void marker(Point centre, Marker marker, const char* colour);
  /// `baseline` is the point on the text's baseline at which it starts, is centred or ends, as `style.anchor` says.
  void text(Point baseline, std::string_view text, const TextStyle& style = {});

  /// Returns the whole SVG file. `description` is its text for screen readers.
  [[nodiscard]] std::string finish(double width, double height, std::string_view description) const;

 private:
  std::string body_;
  bool has_named_lines_ = false;
};

}  // namespace synthctl
