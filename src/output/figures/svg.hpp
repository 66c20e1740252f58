#pragma once

#include <cstdint>

#include "base/text.hpp"
#include "numerics/matrix.hpp"

namespace synthctl {

struct Figure {
  std::string name;  ///< of its file, without .svg
  std::string caption;
  std::string svg;
};

/// For text and attribute values in HTML and SVG.
std::string escape_markup(std::string_view text);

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

enum class Anchor : std::uint8_t { start, middle, end };
enum class Marker : std::uint8_t { none, dot, ring, diamond };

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
