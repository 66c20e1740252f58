#include "report/chart.hpp"

#include <fmt/core.h>

namespace synthctl {

void LineChart::add(Points points, const Stroke& stroke, std::string label) {
  series.push_back({std::move(points), stroke});
  legend.insert(legend.begin(), {std::move(label), stroke});  // what is drawn on top is named first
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
    if (row.bar) rest.marks.push_back({*row.bar, Marker::ring});
  }
  rest.label = fmt::format("{} other {}s", rows.size() - kept.size(), noun);
  kept.push_back(std::move(rest));
  rows = std::move(kept);
}

}  // namespace synthctl
