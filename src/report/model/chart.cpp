#include "report/model/chart.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include <fmt/format.h>

namespace synthctl {

void LineChart::add(Points points, const Stroke& stroke, std::string label) {
  series.push_back({.points = std::move(points), .stroke = stroke});
  legend.insert(legend.begin(), {.label = std::move(label), .line = stroke});  // the top line is named first
}

void RowChart::fold_rest(Index most, std::string_view noun) {
  if (rows.size() <= most + 1) return;
  std::vector<Row> kept;
  Row rest;
  for (Row& row : rows) {
    if (kept.size() < most || row.bold) {
      kept.push_back(std::move(row));
      continue;
    }
    rest.marks.insert(rest.marks.end(), row.marks.begin(), row.marks.end());
    if (row.bar) rest.marks.push_back({.value = *row.bar, .marker = Marker::ring});
  }
  // More marks than this would only cover each other, so evenly spaced quantiles of them are kept.
  constexpr Index kMostMarks = 1000;
  if (rest.marks.size() > kMostMarks) {
    std::ranges::stable_sort(rest.marks, {}, &Mark::value);
    const std::vector<Mark> all = std::exchange(rest.marks, {});
    for (Index k = 0; k < kMostMarks; ++k) rest.marks.push_back(all[k * (all.size() - 1) / (kMostMarks - 1)]);
  }
  rest.label = fmt::format("{} other {}s", rows.size() - kept.size(), noun);
  kept.push_back(std::move(rest));
  rows = std::move(kept);
}

bool LineChart::fold_into_bands(std::string_view noun) {
  constexpr Index kMostLines = 300;
  constexpr Index kMostPoints = 15'000;
  if (series.size() <= kMostLines &&
      (series.size() < 40 || series.size() * series.front().points.size() <= kMostPoints))
    return false;
  std::map<double, Vector> columns;
  for (const Series& each : series) {
    for (const Point& point : each.points) columns[point.x].push_back(point.y);
  }
  for (const int percent : {99, 90, 50}) {
    legend.push_back({.label = fmt::format("Middle {}%{}", percent,
                                           quantile_bands.empty() ? " of " + counted(series.size(), noun) : ""),
                      .colour = colour::kQuantileBands.at(quantile_bands.size())});
    const double tail = (100 - percent) / 200.0;
    std::vector<Band>& own = quantile_bands.emplace_back();
    for (const auto& [x, values] : columns) {
      own.push_back({.x = x, .lower = quantile(values, tail), .upper = quantile(values, 1 - tail)});
    }
  }
  series.clear();
  return true;
}

}  // namespace synthctl
