// Draws a RowChart as SVG.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "report/render/chart_frame.hpp"

namespace synthctl {
namespace {

constexpr double kWidestLabel = 270;
constexpr double kLineHeight = 15.5;

TextStyle label_style(const RowChart::Row& row) { return {.anchor = Anchor::end, .bold = row.bold}; }

// Draws one row's bar or guide line, its whisker and its marks, at the height `y`.
void draw_values(Svg& svg, const RowChart::Row& row, const Axis& axis, double left, double right, double y) {
  const auto x_of = [&](double value) { return std::clamp(axis.place(value, left, right), left, right); };
  if (row.bar) {
    svg.rectangle({x_of(0), y - 6.5}, {x_of(*row.bar), y + 6.5}, row.range ? colour::kBand : colour::kBlue);
  } else {
    svg.line({left, y}, {right, y}, {.colour = "#D5D5D5", .width = 0.8, .dashes = "1 3"});
  }
  if (row.range) {
    svg.line({x_of(row.range->first), y}, {x_of(row.range->second), y}, {.colour = colour::kInk, .width = 1.3});
    for (const double end : {row.range->first, row.range->second}) {
      svg.line({x_of(end), y - 3.5}, {x_of(end), y + 3.5}, {.colour = colour::kInk, .width = 1.3});
    }
  }
  for (const auto& mark : row.marks) svg.marker({x_of(mark.value), y}, mark.marker, mark.colour);
}

}  // namespace

Axis horizontal_axis(const RowChart& chart) {
  Vector values{0};
  for (const auto& row : chart.rows) {
    for (const auto& mark : row.marks) values.push_back(mark.value);
    if (row.bar) values.push_back(*row.bar);
    if (row.range) values.insert(values.end(), {row.range->first, row.range->second});
  }
  return value_axis(values, chart.x_suffix);
}

std::string draw(const RowChart& chart, std::string_view description) {
  Svg svg;
  const double top = draw_title(svg, chart.text.title, 0) + 10;
  const double padding = chart.rows.size() > 20 ? 1 : 8;
  std::vector<Names> labels;
  double label_width = 20;
  double note_width = 0;
  double bottom = top + 4;
  for (const auto& row : chart.rows) {
    labels.push_back(wrap_text(row.label, kWidestLabel, label_style(row), 2));
    for (const std::string& line : labels.back()) {
      label_width = std::max(label_width, text_width(line, label_style(row)));
    }
    if (!row.note.empty()) note_width = std::max(note_width, text_width(row.note) + 18);
    bottom += kLineHeight * static_cast<double>(labels.back().size()) + padding;
  }
  Axis axis = horizontal_axis(chart);
  const double left = draw_y_label(svg, chart.text.y_label, top, bottom) + label_width + 14;
  const double right = kChartWidth - std::max(note_width, right_margin(axis));
  drop_crowded_ticks(axis, right - left);
  for (const auto& tick : axis.ticks) {
    const double x = axis.place(tick.value, left, right);
    svg.line({x, top}, {x, bottom}, {.colour = tick.value == 0 ? colour::kGrey : colour::kGrid});
  }

  double edge = top + 2;
  for (Index i = 0; i < chart.rows.size(); ++i) {
    const auto& row = chart.rows[i];
    const double height = kLineHeight * static_cast<double>(labels[i].size()) + padding;
    double baseline = edge + padding / 2 - 3.3;
    for (const std::string& line : labels[i]) svg.text({left - 12, baseline += kLineHeight}, line, label_style(row));
    draw_values(svg, row, axis, left, right, edge + height / 2);
    svg.text({kChartWidth - 6, edge + height / 2 + 4.5}, row.note, {.anchor = Anchor::end});
    edge += height;
  }
  const double end = draw_x_axis(svg, axis, chart.text.x_label, left, right, bottom);
  return svg.finish(kChartWidth, draw_legend(svg, chart.legend, end), description);
}

}  // namespace synthctl
