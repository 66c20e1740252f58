#include "report/render/chart_frame.hpp"

#include <fmt/format.h>

#include <array>

#include "report/render/render.hpp"

namespace synthctl {
namespace {

// Draws the sample of a line, a marker or a colour that stands before an entry's label in the legend.
void draw_key(Svg& svg, const LegendEntry& entry, Point label_corner) {
  const double x = label_corner.x - kLegendKeyWidth;
  double y = label_corner.y + kLineHeight / 2;
  if (entry.line) svg.line({x, y}, {x + 30, y}, *entry.line);
  if (!entry.line && entry.marker == Marker::none) svg.rectangle({x, y - 6}, {x + 30, y + 6}, entry.colour);
  if (entry.marker == Marker::up) y -= 4;
  if (entry.marker == Marker::down) y += 4;
  svg.marker({x + (entry.line ? 15 : 22), y}, entry.marker, entry.colour);
}

void draw_frame(Svg& svg, const ChartLayout& layout) {
  draw_text(svg, layout.title, {.font = kTitleFont, .anchor = Anchor::middle}, kTitleLineHeight);
  svg.line({layout.left, layout.bottom}, {layout.right, layout.bottom}, {});
  for (const auto& [value, label] : layout.x_axis.ticks) {
    const double x = layout.x_axis.place(value, layout.left, layout.right);
    svg.line({x, layout.bottom}, {x, layout.bottom + 5}, {});
    svg.text({x, layout.bottom + kTickLabelsHeight - 5.5}, label, {.anchor = Anchor::middle});
  }
  draw_text(svg, layout.x_label, {.anchor = Anchor::middle});
  double x = kPageMargin + kBaselineBelowTop;
  for (const std::string& line : layout.y_label.lines) {
    svg.text({x, (layout.top + layout.bottom) / 2}, line, {.anchor = Anchor::middle, .upright = true});
    x += kLineHeight;
  }
  for (const auto& [entry, label] : layout.legend) {
    draw_key(svg, entry, label.corner);
    draw_text(svg, label);
  }
}

std::string svg_for(const Figure& figure, Screens screens) {
  const ChartLayout layout = lay_out(figure);
  Svg svg(layout.points_per_pixel(), figure.settings.greyscale.value_or(false), screens);
  std::visit([&](const auto& chart) { draw_plot(svg, chart, layout); }, figure.chart);
  draw_frame(svg, layout);
  return svg.finish(layout.width, layout.height, figure.caption);
}

}  // namespace

void draw_text(Svg& svg, const PlacedText& placed, const TextStyle& style, double line_height) {
  constexpr std::array kShares{0.0, 0.5, 1.0};
  Point baseline{placed.corner.x + placed.text.width * kShares.at(static_cast<Index>(style.anchor)),
                 placed.corner.y + kBaselineBelowTop * line_height / kLineHeight};
  for (const std::string& line : placed.text.lines) {
    svg.text(baseline, line, style);
    baseline.y += line_height;
  }
}

std::string to_svg(const Figure& figure) { return svg_for(figure, Screens::all); }

std::string drawing_for_report(const Figure& figure, const std::string& file) {
  constexpr double kPhoneInches = 3.55;
  constexpr double kColumnInches = 7.5;  // of the report's text
  const double width = figure.settings.width.value_or(kDefaultFigureInches);
  if (width <= kPhoneInches) return file;
  Figure resized = figure;
  const auto drawn_at = [&](double inches, Screens screens) {
    resized.settings.width = inches;
    resized.settings.height.reset();
    resized.settings.font_size.reset();
    return svg_for(resized, screens);
  };
  return fmt::format("<div class=\"for-wide\">{}</div>\n{}",
                     width <= kColumnInches ? file : drawn_at(kDefaultFigureInches, Screens::all),
                     drawn_at(kPhoneInches, Screens::narrow));
}

}  // namespace synthctl
