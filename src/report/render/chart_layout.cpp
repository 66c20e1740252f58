#include "report/render/chart_layout.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {
namespace {

constexpr double kLeastFontPoints = 7;  // unless the settings give the size
constexpr double kLeastPageWidth = 220;
constexpr double kLeastPlotWidth = 100;
constexpr double kLeastPlotHeight = 80;
constexpr double kPlotInset = 8;  // keeps the first and last points of a line off the frame
constexpr Index kMostTitleLines = 5;

// The size and the contents for which a layout is tried.
struct Page {
  double font_size;
  double width;
  std::optional<double> height;
  bool has_legend;
  AxisRange y_range;

  [[nodiscard]] double room() const { return width - 2 * kPageMargin; }
  // The left edge of a text that is centred at `middle`, or as near to that as the page allows.
  [[nodiscard]] double centred(const TextBlock& text, double middle) const {
    return std::max(kPageMargin, std::min(middle - text.width / 2, width - kPageMargin - text.width));
  }
};

// 8 points for a journal's column of 3.3 inches, and 10 for a page's 6.5. Beyond 8 inches it grows in proportion.
double default_font_size(double inches) {
  const double size = inches > 8 ? 1.25 * inches : std::clamp(6 + inches / 1.6, kLeastFontPoints, 10.0);
  return std::round(2 * size) / 2;
}

double block_height(const TextBlock& text) { return kLineHeight * text.line_count(); }

// Every `stride`-th tick. It keeps the tick at zero, and otherwise prefers round values: 1970 and 1980 to 1965 and
// 1975.
std::vector<Axis::Tick> thinned_ticks(const std::vector<Axis::Tick>& ticks, Index stride) {
  const double step = (ticks[1].value - ticks[0].value) * static_cast<double>(stride);
  Index first = 0;
  for (Index k = 0; k < stride && k + stride < ticks.size(); ++k) {
    if (std::abs(std::remainder(ticks[k].value, step)) < 1e-4 * step) first = k;
  }
  std::vector<Axis::Tick> kept;
  for (Index k = first; k < ticks.size(); k += stride) kept.push_back(ticks[k]);
  return kept;
}

// Drops ticks until their labels fit side by side.
void drop_crowded_ticks(Axis& axis, double width) {
  const auto crowded = [&](const Axis::Tick& left, const Axis::Tick& right) {
    return axis.place(right.value, 0, width) - axis.place(left.value, 0, width) <
           (text_width(left.label) + text_width(right.label)) / 2 + 10;
  };
  const std::vector<Axis::Tick> all = axis.ticks;
  for (Index stride = 2; std::ranges::adjacent_find(axis.ticks, crowded) != axis.ticks.end(); ++stride)
    axis.ticks = thinned_ticks(all, stride);
}

// Sets the sides of the frame so that the labels of the horizontal axis stay on the page, and fits its ticks.
void set_sides(ChartLayout& layout, double left, double right, double inset) {
  Axis& axis = layout.x_axis;
  const Axis whole = axis;
  // The second pass gives back the room of ticks that the first has dropped.
  for (int pass = 0; pass < 2; ++pass) {
    layout.left = left;
    layout.right = right;
    for (const Axis::Tick& tick : axis.ticks) {
      const double share = whole.place(tick.value, 0, 1);
      const double half = text_width(tick.label) / 2 + 2;
      const double least_width = std::max(0.0, right - left - 2 * half);
      layout.left = std::max(layout.left, half - share * least_width);
      layout.right = std::min(layout.right, layout.width - half + (1 - share) * least_width);
    }
    const double width = std::max(layout.right - layout.left, kLeastPlotWidth);
    const double margin = (whole.high - whole.low) * inset / (width - 2 * inset);
    axis.low = whole.low - margin;
    axis.high = whole.high + margin;
    drop_crowded_ticks(axis, width);
  }
}

// Starts a layout with its title, and leaves `top` below that.
ChartLayout titled_layout(const ChartText& text, const Page& page) {
  ChartLayout layout{.font_size = page.font_size, .width = page.width};
  layout.title.text = wrap_evenly(text.title, page.room(), kMostTitleLines, kTitleFont);
  layout.title.corner = {page.centred(layout.title.text, page.width / 2), kPageMargin};
  layout.top = kPageMargin + kTitleLineHeight * layout.title.text.line_count() + (text.title.empty() ? 0 : 6);
  return layout;
}

// Sets the legend in as many columns as fit, from the height zero down, and returns its height.
double place_legend(ChartLayout& layout, const std::vector<LegendEntry>& entries, const Page& page) {
  if (!page.has_legend || entries.empty()) return 0;
  constexpr double kColumnGap = 18;
  std::vector<Label> labels;
  for (const LegendEntry& entry : entries) labels.push_back({.text = entry.label});
  const auto blocks = wrap_distinctly(labels, page.room() - kLegendKeyWidth, entries.size() > 4 ? 2 : 3);
  const auto column_edges = [&](Index columns) {
    Vector edges(columns + 1, 0.0);
    for (Index k = 0; k < blocks.size(); ++k)
      edges[k % columns + 1] = std::max(edges[k % columns + 1], kLegendKeyWidth + blocks[k].width + kColumnGap);
    for (Index k = 0; k < columns; ++k) edges[k + 1] += edges[k];
    return edges;
  };
  const auto fits = [&](Index columns) { return column_edges(columns).back() - kColumnGap <= page.room(); };
  Index columns = entries.size();
  while (columns > 1 && !fits(columns)) --columns;
  // Four entries look better as two and two than as three and one.
  const Index lines = (entries.size() + columns - 1) / columns;
  if (const Index even = (entries.size() + lines - 1) / lines; fits(even)) columns = even;
  const Vector edges = column_edges(columns);
  const double start = (page.width - edges.back() + kColumnGap) / 2 + kLegendKeyWidth;
  double top = 0;
  double bottom = 4;
  for (Index k = 0; k < entries.size(); ++k) {
    if (k % columns == 0) top = bottom + 2;
    layout.legend.push_back(
        {.entry = entries[k], .label = {.text = blocks[k], .corner = {start + edges[k % columns], top}}});
    bottom = std::max(bottom, top + std::max(kLineHeight, block_height(blocks[k])));
  }
  layout.legend_columns = columns;
  return bottom;
}

// Sets what stands below the plot as if the plot ended at the height zero, and returns the height of it all.
double place_footer(ChartLayout& layout, const std::string& x_label, const std::vector<LegendEntry>& legend,
                    const Page& page) {
  layout.x_label.text = wrap_evenly(x_label, page.room(), kMostTitleLines);
  layout.x_label.corner = {0, kTickLabelsHeight + 2};
  const double above_legend = layout.x_label.corner.y + block_height(layout.x_label.text);
  const double legend_height = place_legend(layout, legend, page);
  for (ChartLayout::Key& key : layout.legend) key.label.corner.y += above_legend;
  return above_legend + legend_height + kPageMargin;
}

// Gives the plot its height, and moves the footer below it.
void close_layout(ChartLayout& layout, double plot_height, double footer_height, const Page& page) {
  layout.bottom = layout.top + plot_height;
  layout.height = layout.bottom + footer_height;
  layout.x_label.corner.x = page.centred(layout.x_label.text, (layout.left + layout.right) / 2);
  layout.x_label.corner.y += layout.bottom;
  for (ChartLayout::Key& key : layout.legend) key.label.corner.y += layout.bottom;
}

double y_label_width(const TextBlock& label) {
  return kPageMargin + block_height(label) + (label.lines.empty() ? 0 : 5);
}

// Sets the labels of the events above the plot, and moves `top` below them. Two labels stand side by side if the first
// can end at its line and the second start at its own. Otherwise one stands above the other, on a longer line that the
// lower label keeps clear of.
void place_events(ChartLayout& layout, const std::vector<LineChart::Event>& events, const Page& page) {
  Vector lines;
  for (const LineChart::Event& event : events) {
    lines.push_back(layout.x_axis.place(event.x, layout.left, layout.right));
    const TextBlock text = wrap_evenly(event.label, page.room(), 2);
    layout.events.push_back({.label = {.text = text, .corner = {page.centred(text, lines.back()), 0}}, .line_top = 0});
  }
  // Until the end, heights count from the lower edge of the lowest label.
  if (events.size() == 2) {
    PlacedText& first = layout.events[0].label;
    PlacedText& second = layout.events[1].label;
    const double between = (lines[0] + lines[1]) / 2;
    const double first_at = std::min(first.corner.x, between - 5 - first.text.width);
    const double second_at = std::max(second.corner.x, between + 5);
    if (first_at >= kPageMargin && second_at + second.text.width <= page.width - kPageMargin) {
      first.corner.x = first_at;
      second.corner.x = second_at;
    } else {
      const double room_before = lines[1] - 5 - kPageMargin;
      const double room_after = page.width - kPageMargin - lines[0] - 5;
      const Index lower = room_before - first.text.width >= room_after - second.text.width ? 0 : 1;
      PlacedText& label = layout.events[lower].label;
      label.text = wrap_evenly(events[lower].label, lower == 0 ? room_before : room_after, 3);
      const double wanted = page.centred(label.text, lines[lower]);
      label.corner.x = lower == 0 ? std::min(wanted, lines[1] - 5 - label.text.width) : std::max(wanted, lines[0] + 5);
      layout.events[1 - lower].line_top = -block_height(label.text) - 2;
    }
  }
  double height = 0;
  for (const ChartLayout::Event& event : layout.events)
    height = std::max(height, block_height(event.label.text) - event.line_top);
  for (ChartLayout::Event& event : layout.events) {
    event.line_top += layout.top + height + 1;
    event.label.corner.y = event.line_top - 1 - block_height(event.label.text);
  }
  layout.top += height + 9;
}

// Whether some line or interval can be seen within the range.
bool shows_something(const LineChart& chart, const AxisRange& range) {
  const Vector values = drawn_values(chart);
  return std::ranges::any_of(values, [&](double value) { return value >= range.low.value_or(-kInfinity); }) &&
         std::ranges::any_of(values, [&](double value) { return value <= range.high.value_or(kInfinity); });
}

// The vertical axis and its label are fitted to `expected_height`, and the frame to them.
ChartLayout lay_out_lines(const LineChart& chart, const Page& page, double expected_height) {
  ChartLayout layout = titled_layout(chart.text, page);
  Vector values = drawn_values(chart);
  if (chart.zero_line) values.push_back(0);
  layout.y_range_is_empty = page.y_range != AxisRange{} && !shows_something(chart, page.y_range);
  layout.y_axis = value_axis(values, chart.y_suffix, std::clamp(std::floor(expected_height / 28), 3.0, 7.0),
                             layout.y_range_is_empty ? AxisRange{} : page.y_range);
  layout.y_label = wrap_evenly(chart.text.y_label, expected_height + 12, page.width < 300 ? 3 : kMostTitleLines);
  double widest_tick = 0;
  for (const Axis::Tick& tick : layout.y_axis.ticks) widest_tick = std::max(widest_tick, text_width(tick.label));
  layout.x_axis = chart.x_axis;
  set_sides(layout, y_label_width(layout.y_label) + widest_tick + 8, page.width - 2 * kPageMargin, kPlotInset);
  place_events(layout, chart.events, page);

  layout.crossings = frame_crossings(chart, layout.y_axis);
  std::vector<LegendEntry> legend = chart.legend;
  if (!layout.crossings.empty()) {
    const bool any_at_top = std::ranges::any_of(layout.crossings, &FrameCrossing::is_at_top);
    legend.push_back({.label = "Goes on beyond the axis", .marker = any_at_top ? Marker::up : Marker::down});
  }
  const double footer = place_footer(layout, chart.text.x_label, legend, page);
  const double plot_height = page.height ? *page.height - layout.top - footer : expected_height;
  close_layout(layout, std::max(plot_height, kLeastPlotHeight), footer, page);
  return layout;
}

ChartLayout lay_out_chart(const LineChart& chart, const Page& page) {
  if (!page.height) return lay_out_lines(chart, page, 0.46 * page.width + 28);
  // The plot's height is known only once the rest is set, and that depends a little on the plot's height.
  for (double expected = std::max(*page.height, kLeastPlotHeight);;) {
    ChartLayout layout = lay_out_lines(chart, page, expected);
    if (layout.bottom - layout.top >= expected - 0.5) return layout;
    expected = layout.bottom - layout.top;
  }
}

Vector row_values(const RowChart& chart) {
  Vector values{0};
  for (const RowChart::Row& row : chart.rows) {
    for (const RowChart::Mark& mark : row.marks) values.push_back(mark.value);
    if (row.bar) values.push_back(*row.bar);
    if (row.range) values.insert(values.end(), {row.range->first, row.range->second});
  }
  return values;
}

double rows_height(const std::vector<TextBlock>& labels) {
  double height = 0;
  for (const TextBlock& label : labels) height += std::max(kLineHeight, block_height(label));
  return height;
}

// The rows' labels with as many lines each as `height` allows.
std::vector<TextBlock> row_labels(const RowChart& chart, double width, std::optional<double> height) {
  std::vector<Label> labels;
  for (const RowChart::Row& row : chart.rows) labels.push_back({.text = row.label, .font = {.bold = row.bold}});
  Index most_lines = labels.size() > 20 ? 2 : 3;
  if (labels.size() <= 8) most_lines = 4;
  for (;; --most_lines) {
    auto blocks = wrap_distinctly(labels, width, most_lines);
    if (most_lines == 1 || !height || rows_height(blocks) <= *height) return blocks;
  }
}

ChartLayout lay_out_chart(const RowChart& chart, const Page& page) {
  ChartLayout layout = titled_layout(chart.text, page);
  layout.top += chart.notes_heading.empty() ? 2 : kLineHeight + 2;
  const double footer = place_footer(layout, chart.text.x_label, chart.legend, page);
  const auto count = static_cast<double>(std::max<Index>(1, chart.rows.size()));
  std::optional<double> given_height;
  if (page.height) given_height = *page.height - layout.top - footer;
  // With few rows, the plot is as high as the label of its vertical axis needs.
  const double for_y_label = std::min(240.0, text_width(chart.text.y_label));
  const double least_height = std::max(count * kLineHeight, given_height.value_or(for_y_label));
  layout.y_label = wrap_evenly(chart.text.y_label, least_height, page.width < 400 ? 2 : 3);

  double notes_width = text_width(chart.notes_heading);
  for (const RowChart::Row& row : chart.rows) notes_width = std::max(notes_width, text_width(row.note));
  const double right = page.width - kPageMargin - (notes_width > 0 ? notes_width + 12 : 6);
  const double start = y_label_width(layout.y_label);
  const auto labels = row_labels(chart, std::max(50.0, 0.48 * (right - start) - 12), given_height);
  double label_width = 0;
  for (const TextBlock& label : labels) label_width = std::max(label_width, label.width);
  const double left = start + label_width + 12;
  layout.x_axis = value_axis(row_values(chart), chart.x_suffix, std::clamp(std::floor((right - left) / 32), 3.0, 7.0));
  set_sides(layout, left, right, 0);

  const double text_height = rows_height(labels);
  // A long list is set close, unless a label of several lines needs a gap to show where it ends.
  const double padding = count > 20 && text_height <= count * kLineHeight ? 1 : 7;
  const double height = std::max({least_height, text_height, given_height.value_or(text_height + padding * count)});
  double edge = layout.top;
  for (const TextBlock& label : labels) {
    const double own = std::max(kLineHeight, block_height(label)) + (height - text_height) / count;
    layout.rows.push_back({.label = label, .middle = edge + own / 2, .height = own});
    edge += own;
  }
  close_layout(layout, height, footer, page);
  return layout;
}

// The layout with one size of font. If it does not fit, it is enlarged as little as possible.
ChartLayout lay_out_with_font(const Figure& figure, double font_size) {
  const FigureSettings& settings = figure.settings;
  const double pixels_per_inch = 72 * kFontPixels / font_size;
  const double wanted_width = settings.width.value_or(kDefaultFigureInches) * pixels_per_inch;
  Page page{.font_size = font_size,
            .width = std::max(wanted_width, kLeastPageWidth),
            .height = settings.height ? std::optional(*settings.height * pixels_per_inch) : std::nullopt,
            .has_legend = settings.legend.value_or(true),
            .y_range = settings.y_range.value_or(AxisRange{})};
  for (;;) {
    ChartLayout layout = std::visit([&](const auto& chart) { return lay_out_chart(chart, page); }, figure.chart);
    const double lacking = kLeastPlotWidth - (layout.right - layout.left);
    if (lacking > 0) {
      page.width += lacking + 1;
      continue;
    }
    layout.is_enlarged = page.width > wanted_width || layout.height > page.height.value_or(kInfinity) + 1e-6;
    return layout;
  }
}

}  // namespace

ChartLayout lay_out(const Figure& figure) {
  if (figure.settings.font_size) return lay_out_with_font(figure, *figure.settings.font_size);
  for (double size = default_font_size(figure.settings.width.value_or(kDefaultFigureInches));; size -= 0.5) {
    ChartLayout layout = lay_out_with_font(figure, size);
    if (!layout.is_enlarged || size <= kLeastFontPoints) return layout;
  }
}

}  // namespace synthctl
