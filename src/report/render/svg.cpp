#include "report/render/svg.hpp"

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <cmath>

#include "base/utf8.hpp"

namespace synthctl {
namespace {

// The widths of Helvetica's characters from ' ' to '~', in hundredths of an em.
constexpr std::array<std::uint8_t, 95> kWidths{
    28, 28, 36, 56, 56, 89, 67, 20, 34,  34, 39, 59, 28, 34, 28, 28, 56, 56, 56, 56, 56, 56, 56, 56,
    56, 56, 28, 28, 59, 59, 59, 56, 102, 67, 67, 73, 73, 67, 62, 78, 73, 28, 50, 67, 56, 84, 73, 78,
    67, 78, 73, 67, 62, 73, 67, 95, 67,  67, 62, 28, 28, 28, 47, 56, 34, 56, 56, 50, 56, 56, 28, 56,
    56, 23, 23, 50, 23, 84, 56, 56, 56,  56, 34, 50, 28, 56, 50, 73, 50, 50, 50, 34, 26, 34, 59};

double letter_width(char32_t letter, const TextStyle& style) {
  double em = letter == U'…' || letter == U'—' || utf8::width(letter) == 2 ? 1.02 : 0.72;
  if (letter >= ' ' && letter <= '~') em = kWidths.at(letter - ' ') / 100.0;
  return em * style.size * (style.bold ? 1.12 : 1.03);
}

// Appends a coordinate, rounded to a tenth of a pixel.
void write_number(double value, std::string& out) {
  const long tenths = std::lround(std::abs(value) * 10);
  std::array<char, 24> buffer{};
  if (value < 0 && tenths > 0) out += '-';
  out.append(buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), tenths / 10).ptr);
  if (tenths % 10 != 0) (out += '.') += static_cast<char>('0' + tenths % 10);
}

std::string number(double value) {
  std::string out;
  write_number(value, out);
  return out;
}

// The `d` attribute of an SVG path through the points.
std::string path_data(const Points& points) {
  std::string data;
  bool drawing = false;
  for (const auto& [x, y] : points) {
    const bool finite = std::isfinite(x + y);
    if (finite) {
      write_number(x, data += drawing ? 'L' : 'M');
      write_number(y, data += ' ');
    }
    drawing = finite;
  }
  return data;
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

double text_width(std::string_view text, const TextStyle& style) {
  double width = 0;
  while (!text.empty()) width += letter_width(utf8::take(text), style);
  return width;
}

Names wrap_text(std::string_view text, double width, const TextStyle& style, Index most_lines) {
  Names lines;
  while (!text.empty()) {
    if (text_width(text, style) <= width + 1e-6) {
      lines.emplace_back(text);
      break;
    }
    const bool last = lines.size() + 1 == most_lines;
    std::string_view rest = text;
    Index fitting = 0;
    for (double used = last ? letter_width(U'…', style) : 0; !rest.empty();) {
      used += letter_width(utf8::take(rest), style);
      if (used > width && fitting > 0) break;
      fitting = text.size() - rest.size();
    }
    const Index space = text.substr(0, fitting + 1).rfind(' ');
    if (!last && space != std::string_view::npos && space > fitting / 2) fitting = space;
    lines.push_back(std::string(trim(text.substr(0, fitting))) + (last ? "…" : ""));
    text = last ? "" : trim(text.substr(fitting));
  }
  if (lines.empty()) lines.emplace_back();
  return lines;
}

void Svg::polyline(const Points& points, const Stroke& stroke) {
  const std::string dashes = *stroke.dashes == 0 ? "" : fmt::format(" stroke-dasharray=\"{}\"", stroke.dashes);
  body_ += fmt::format("<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{}\"{}/>\n", path_data(points),
                       stroke.colour, stroke.width, dashes);
}

void Svg::named_polyline(const Points& points, const Stroke& stroke, std::string_view name, Point label,
                         double label_width) {
  has_named_lines_ = true;
  body_ += fmt::format("<g class=\"named\"><title>{}</title>\n", escape_markup(name));
  polyline(points, stroke);
  // A wide invisible copy makes the thin line easy to point at.
  body_ += fmt::format(
      "<path d=\"{}\" fill=\"none\" stroke=\"none\" stroke-width=\"7\" pointer-events=\"stroke\"/>\n"
      "<g class=\"name\" visibility=\"hidden\">",
      path_data(points));
  const TextStyle style{.bold = true, .colour = colour::kVermilion};
  text(label, wrap_text(name, label_width, style, 1).front(), style);
  body_ += "</g></g>\n";
}

void Svg::polygon(const Points& points, const char* fill) {
  body_ += fmt::format("<path d=\"{}Z\" fill=\"{}\"/>\n", path_data(points), fill);
}

void Svg::rectangle(Point corner, Point opposite, const char* fill) {
  polygon({corner, {opposite.x, corner.y}, opposite, {corner.x, opposite.y}}, fill);
}

void Svg::marker(Point centre, Marker marker, const char* colour) {
  const auto [x, y] = centre;
  if (marker == Marker::none || !std::isfinite(x + y)) return;
  if (marker == Marker::diamond) return polygon({{x - 6, y}, {x, y - 6}, {x + 6, y}, {x, y + 6}}, colour);
  body_ += fmt::format("<circle cx=\"{}\" cy=\"{}\" r=\"3.4\" fill=\"{}\" stroke=\"{}\" stroke-width=\"1.3\"/>\n",
                       number(x), number(y), marker == Marker::ring ? "#FFFFFF" : colour, colour);
}

void Svg::text(Point baseline, std::string_view text, const TextStyle& style) {
  if (text.empty()) return;
  constexpr std::array<const char*, 3> kAnchors{"", " text-anchor=\"middle\"", " text-anchor=\"end\""};
  const std::string place =
      style.upright ? fmt::format("transform=\"translate({} {}) rotate(-90)\"", number(baseline.x), number(baseline.y))
                    : fmt::format("x=\"{}\" y=\"{}\"", number(baseline.x), number(baseline.y));
  body_ += fmt::format("<text {} font-size=\"{}\" fill=\"{}\"{}{}>{}</text>\n", place, style.size, style.colour,
                       kAnchors.at(static_cast<Index>(style.anchor)), style.bold ? " font-weight=\"bold\"" : "",
                       escape_markup(text));
}

std::string Svg::finish(double width, double height, std::string_view description) const {
  const std::string style = fmt::format(
      "<style>.named:hover>path:first-of-type{{stroke:{};stroke-width:2.4}}"
      ".named:hover .name{{visibility:visible}}</style>\n",
      colour::kVermilion);
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} {1}\" role=\"img\" "
      "aria-label=\"{2}\" "
      "font-family=\"Helvetica, Arial, 'Liberation Sans', sans-serif\" stroke-linejoin=\"round\">\n"
      "{3}<rect width=\"{0}\" height=\"{1}\" fill=\"#FFFFFF\"/>\n{4}</svg>\n",
      std::ceil(width), std::ceil(height), escape_markup(description), has_named_lines_ ? style : "", body_);
}

}  // namespace synthctl
