#include <algorithm>

#include "report/render/chart_frame.hpp"

namespace synthctl {
namespace {

constexpr double kMargin = 10;
constexpr double kKeyWidth = 36;
constexpr double kEntryGap = 22;

// Draws the sample of a line, a marker or a colour that stands before an entry's label in the legend.
void draw_key(Svg& svg, const LegendEntry& entry, Point at) {
  const double y = at.y - 4.5;
  if (entry.line) svg.line({at.x, y}, {at.x + 29, y}, *entry.line);
  svg.marker({at.x + (entry.line ? 14.5 : 22), y}, entry.marker, entry.colour);
  if (!entry.line && entry.marker == Marker::none) svg.rectangle({at.x + 5, y - 6}, {at.x + 29, y + 6}, entry.colour);
}

}  // namespace

double draw_title(Svg& svg, const std::string& title, double top) {
  if (title.empty()) return top;
  const TextStyle style{.size = 16, .anchor = Anchor::middle, .bold = true};
  for (const std::string& line : wrap_text(title, kChartWidth - 2 * kMargin, style, 3)) {
    svg.text({kChartWidth / 2, top += 20}, line, style);
  }
  return top + 8;
}

double draw_x_axis(Svg& svg, const Axis& axis, const std::string& label, double left, double right, double top) {
  svg.line({left, top}, {right, top}, {});
  for (const auto& [value, text] : axis.ticks) {
    const double x = axis.place(value, left, right);
    svg.line({x, top}, {x, top + 5}, {});
    svg.text({x, top + 20}, text, {.anchor = Anchor::middle});
  }
  top += 24;
  if (label.empty()) return top;
  const TextStyle style{.size = 14, .anchor = Anchor::middle};
  for (const std::string& line : wrap_text(label, right - left, style, 2)) {
    svg.text({(left + right) / 2, top += 18}, line, style);
  }
  return top + 4;
}

double draw_y_label(Svg& svg, const std::string& label, double top, double bottom) {
  if (label.empty()) return kMargin;
  const TextStyle style{.size = 14, .anchor = Anchor::middle, .upright = true};
  double x = 2;
  for (const std::string& line : wrap_text(label, bottom - top, style, 3)) {
    svg.text({x += 18, (top + bottom) / 2}, line, style);
  }
  return x + 12;
}

double draw_legend(Svg& svg, const std::vector<LegendEntry>& legend, double top) {
  const double room = kChartWidth - 2 * kMargin;
  Names labels;
  for (const LegendEntry& entry : legend) labels.push_back(wrap_text(entry.label, room - kKeyWidth, {}, 1).front());
  const auto width_of = [&](Index k) { return kKeyWidth + text_width(labels[k]); };
  // Each pass fills one centred line with the entries from `first` up to `last`.
  for (Index first = 0, last = 0; first < legend.size(); first = last) {
    double width = width_of(last++);
    while (last < legend.size() && width + kEntryGap + width_of(last) <= room) width += kEntryGap + width_of(last++);
    top += 21;
    double x = (kChartWidth - width) / 2;
    for (Index k = first; k < last; x += width_of(k++) + kEntryGap) {
      draw_key(svg, legend[k], {x, top});
      svg.text({x + kKeyWidth, top}, labels[k]);
    }
  }
  return top + kMargin;
}

double right_margin(const Axis& axis) {
  return std::max(14.0, axis.ticks.empty() ? 0 : text_width(axis.ticks.back().label) / 2 + 4);
}

void drop_crowded_ticks(Axis& axis, double width) {
  using Tick = Axis::Tick;
  std::vector<Tick>& ticks = axis.ticks;
  const auto crowded = [&](const Tick& left, const Tick& right) {
    return axis.place(right.value, 0, width) - axis.place(left.value, 0, width) <
           (text_width(left.label) + text_width(right.label)) / 2 + 12;
  };
  while (std::ranges::adjacent_find(ticks, crowded) != ticks.end()) {
    // Every second tick is dropped, counting so that the tick at zero stays.
    const auto zero = std::ranges::find(ticks, 0.0, &Tick::value);
    std::vector<Tick> kept;
    for (Index k = zero == ticks.end() ? 0 : static_cast<Index>(zero - ticks.begin()) % 2; k < ticks.size(); k += 2) {
      kept.push_back(ticks[k]);
    }
    ticks = std::move(kept);
  }
}

}  // namespace synthctl
