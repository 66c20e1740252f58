#include "report/render/svg.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "panel/number.hpp"

namespace synthctl {
namespace {

// Below 500 pixels, a figure of the default width would be shrunk until its text is under 7.5 points.
constexpr std::string_view kScreenRules =
    "svg.for-narrow{display:none}@media screen and (max-width:500px){svg.for-narrow{display:block;margin:auto}"
    ".for-wide{display:none}}";

// Appends a coordinate, rounded to a tenth of a point.
void write_number(double value, std::string& out) {
  const long tenths = std::lround(std::abs(value) * 10);
  std::array<char, 24> buffer{};
  if (value < 0 && tenths > 0) out += '-';
  out.append(buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), tenths / 10).ptr);
  if (tenths % 10 != 0) (out += '.') += static_cast<char>('0' + tenths % 10);
}

}  // namespace

std::string escape_markup(std::string_view text) {
  std::string out;
  for (const char letter : printable(text)) {
    switch (letter) {
      case '&': out += "&amp;"; break;
      case '<': out += "&lt;"; break;
      case '>': out += "&gt;"; break;
      case '"': out += "&quot;"; break;
      case '\'': out += "&#39;"; break;
      default: out += letter;
    }
  }
  return out;
}

std::string grey_of(std::string_view colour) {
  std::array<int, 3> parts{};
  for (Index k = 0; k < parts.size(); ++k) std::from_chars(&colour[1 + 2 * k], &colour[2 + 2 * k] + 1, parts.at(k), 16);
  const int luma = (299 * parts[0] + 587 * parts[1] + 114 * parts[2]) / 1000;
  const bool is_strong = std::ranges::max(parts) - std::ranges::min(parts) > 64;
  return fmt::format("#{0:02X}{0:02X}{0:02X}", is_strong ? luma * 4 / 5 : luma);
}

std::string Svg::length(double pixels) const {
  std::string out;
  write_number(pixels * scale_, out);
  return out;
}

// The `d` attribute of an SVG path through the points.
std::string Svg::path_data(const Points& points) const {
  std::string data;
  bool drawing = false;
  for (const auto& [x, y] : points) {
    const bool finite = std::isfinite(x + y);
    if (finite) {
      write_number(x * scale_, data += drawing ? 'L' : 'M');
      write_number(y * scale_, data += ' ');
    }
    drawing = finite;
  }
  return data;
}

void Svg::polyline(const Points& points, const Stroke& stroke) {
  std::string dashes;
  if (*stroke.dashes != 0) {
    Names lengths = split(stroke.dashes, ' ');
    for (std::string& each : lengths) each = length(parse_plain(each).value_or(0));
    dashes = fmt::format(" stroke-dasharray=\"{}\"", join(lengths, " "));
  }
  body_ += fmt::format("<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{}\"{}/>\n", path_data(points),
                       paint(stroke.colour), length(stroke.width), dashes);
}

void Svg::named_polyline(const Points& points, const Stroke& stroke, std::string_view name, Point label,
                         double label_width) {
  if (screens_ == Screens::narrow) return polyline(points, stroke);  // a phone has no pointer
  has_named_lines_ = true;
  body_ += fmt::format("<g class=\"named\"><title>{}</title>\n", escape_markup(name));
  polyline(points, stroke);
  // A wide invisible copy makes the thin line easy to point at.
  body_ += fmt::format(
      "<path d=\"{}\" fill=\"none\" stroke=\"none\" stroke-width=\"{}\" pointer-events=\"stroke\"/>\n"
      "<g class=\"name\" visibility=\"hidden\">",
      path_data(points), length(7));
  const TextStyle style{.font = {.bold = true}, .colour = colour::kVermilion};
  text(label, join(wrap_text(name, label_width, 1, style.font).lines, ""), style);
  body_ += "</g></g>\n";
}

void Svg::polygon(const Points& points, const char* fill) {
  if (!points.empty()) body_ += fmt::format("<path d=\"{}Z\" fill=\"{}\"/>\n", path_data(points), paint(fill));
}

void Svg::rectangle(Point corner, Point opposite, const char* fill) {
  polygon({corner, {opposite.x, corner.y}, opposite, {corner.x, opposite.y}}, fill);
}

void Svg::marker(Point at, Marker marker, const char* colour) {
  const auto [x, y] = at;
  if (!std::isfinite(x + y)) return;
  switch (marker) {
    case Marker::none: return;
    case Marker::diamond: return polygon({{x - 6, y}, {x, y - 6}, {x + 6, y}, {x, y + 6}}, colour);
    case Marker::up: return polygon({at, {x + 4.5, y + 8}, {x - 4.5, y + 8}}, colour);
    case Marker::down: return polygon({at, {x + 4.5, y - 8}, {x - 4.5, y - 8}}, colour);
    case Marker::left: return polygon({at, {x + 8, y + 4.5}, {x + 8, y - 4.5}}, colour);
    case Marker::right: return polygon({at, {x - 8, y + 4.5}, {x - 8, y - 4.5}}, colour);
    case Marker::dot:
    case Marker::ring:
      body_ += fmt::format("<circle cx=\"{}\" cy=\"{}\" r=\"{}\" fill=\"{}\" stroke=\"{}\" stroke-width=\"{}\"/>\n",
                           length(x), length(y), length(3.4), marker == Marker::ring ? "#FFFFFF" : paint(colour),
                           paint(colour), length(1.3));
  }
}

void Svg::text(Point baseline, std::string_view text, const TextStyle& style) {
  if (text.empty()) return;
  constexpr std::array<const char*, 3> kAnchors{"", " text-anchor=\"middle\"", " text-anchor=\"end\""};
  const std::string place =
      style.upright ? fmt::format("transform=\"translate({} {}) rotate(-90)\"", length(baseline.x), length(baseline.y))
                    : fmt::format("x=\"{}\" y=\"{}\"", length(baseline.x), length(baseline.y));
  body_ += fmt::format("<text {} font-size=\"{}\" fill=\"{}\"{}{}>{}</text>\n", place, length(style.font.size),
                       paint(style.colour), kAnchors.at(static_cast<Index>(style.anchor)),
                       style.font.bold ? " font-weight=\"bold\"" : "", escape_markup(text));
}

std::string Svg::finish(double width, double height, std::string_view description) const {
  std::string rules(screens_ == Screens::narrow ? kScreenRules : "");
  if (has_named_lines_) {
    // In report.html a rule holds for all figures, so it takes each figure's own colour from `color`.
    rules +=
        ".named:hover>path:first-of-type{stroke:currentColor;stroke-width:1.8}.named:hover .name{visibility:visible}";
  }
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0:.6g}in\" height=\"{1:.6g}in\" viewBox=\"0 0 {2:.6g} "
      "{3:.6g}\""
      "{4} role=\"img\" aria-label=\"{5}\" font-family=\"Helvetica, Arial, 'Liberation Sans', sans-serif\" "
      "text-rendering=\"geometricPrecision\" stroke-linejoin=\"round\" color=\"{6}\">\n"
      "{7}<rect width=\"{2:.6g}\" height=\"{3:.6g}\" fill=\"#FFFFFF\"/>\n{8}</svg>\n",
      width * scale_ / 72, height * scale_ / 72, width * scale_, height * scale_,
      screens_ == Screens::narrow ? " class=\"for-narrow\"" : "", escape_markup(description), paint(colour::kVermilion),
      rules.empty() ? "" : "<style>" + rules + "</style>\n", body_);
}

}  // namespace synthctl
