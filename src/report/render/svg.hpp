#pragma once

#include <cstdint>

#include "report/model/chart.hpp"

namespace synthctl {

/// For text and attribute values in HTML and SVG.
std::string escape_markup(std::string_view text);

enum class Anchor : std::uint8_t { start, middle, end };

struct TextStyle {
  double size = 13;
  Anchor anchor = Anchor::start;
  bool bold = false;
  bool upright = false;  ///< turned to read from bottom to top
  const char* colour = colour::kInk;
};

/// In Helvetica and its metric twins, erring on the wide side.
double text_width(std::string_view text, const TextStyle& style = {});
/// Lines no wider than `width`, at most `most_lines` of them; what does not fit ends in an ellipsis.
Names wrap_text(std::string_view text, double width, const TextStyle& style, Index most_lines);

/// A drawing in pixels, with y downwards.
class Svg {
 public:
  void line(Point from, Point to, const Stroke& stroke) { polyline({from, to}, stroke); }
  /// It breaks at points that are not finite.
  void polyline(const Points& points, const Stroke& stroke);
  /// A line that is highlighted under the pointer, and then shows its name at `label`.
  void named_polyline(const Points& points, const Stroke& stroke, std::string_view name, Point label,
                      double label_width);
  void polygon(const Points& points, const char* fill);
  void rectangle(Point corner, Point opposite, const char* fill);
  void marker(Point centre, Marker marker, const char* colour);
  /// `baseline` is where the anchor sits.
  void text(Point baseline, std::string_view text, const TextStyle& style = {});

  [[nodiscard]] std::string finish(double width, double height, std::string_view description) const;

 private:
  std::string body_;
  bool has_named_lines_ = false;
};

}  // namespace synthctl
