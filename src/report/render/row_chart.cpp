// Draws the plot of a RowChart as SVG.
#include <algorithm>
#include <cmath>

#include "report/render/chart_frame.hpp"

namespace synthctl {
namespace {

// Draws one row's bar or guide line, its whisker and its marks, at the height `y`.
void draw_values(Svg& svg, const RowChart::Row& row, const ChartLayout& layout, double y) {
  const auto x_of = [&](double value) {
    return std::clamp(layout.x_axis.place(value, layout.left, layout.right), layout.left, layout.right);
  };
  if (row.bar) {
    svg.rectangle({x_of(0), y - 6.5}, {x_of(*row.bar), y + 6.5}, row.range ? colour::kBand : colour::kBlue);
  } else {
    svg.line({layout.left, y}, {layout.right, y}, {.colour = "#D5D5D5", .width = 0.8, .dashes = "1 3"});
  }
  if (row.range) {
    svg.line({x_of(row.range->first), y}, {x_of(row.range->second), y}, kWhiskerInRows);
    for (const double end : {row.range->first, row.range->second}) {
      if (std::isinf(end)) {
        svg.marker({x_of(end) + std::copysign(2, end), y}, end < 0 ? Marker::left : Marker::right,
                   kWhiskerInRows.colour);
      } else {
        svg.line({x_of(end), y - 3.5}, {x_of(end), y + 3.5}, kWhiskerInRows);
      }
    }
  }
  for (const RowChart::Mark& mark : row.marks) svg.marker({x_of(mark.value), y}, mark.marker, mark.colour);
}

}  // namespace

void draw_plot(Svg& svg, const RowChart& chart, const ChartLayout& layout) {
  const auto draw_rule = [&](double value, const char* colour) {
    const double x = layout.x_axis.place(value, layout.left, layout.right);
    svg.line({x, layout.top}, {x, layout.bottom}, {.colour = colour});
  };
  for (const Axis::Tick& tick : layout.x_axis.ticks) draw_rule(tick.value, colour::kGrid);
  draw_rule(0, colour::kGrey);
  const double notes_end = layout.width - kPageMargin;
  svg.text({notes_end, layout.top - 5}, chart.notes_heading, {.anchor = Anchor::end});
  for (Index i = 0; i < chart.rows.size(); ++i) {
    const RowChart::Row& row = chart.rows[i];
    const auto& [label, middle, height] = layout.rows[i];
    draw_text(
        svg, {.text = label, .corner = {layout.left - 12 - label.width, middle - kLineHeight * label.line_count() / 2}},
        {.font = {.bold = row.bold}, .anchor = Anchor::end});
    draw_values(svg, row, layout, middle);
    svg.text({notes_end, middle + kBaselineBelowMiddle}, row.note, {.anchor = Anchor::end});
  }
}

}  // namespace synthctl
