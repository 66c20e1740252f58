// Writes charts as JSON, for other programs to draw. Charts of both kinds become two axes and a list of layers, so that
// whoever can draw the few types of layers can draw every chart.
#include <algorithm>
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "panel/number.hpp"
#include "report/render/chart_frame.hpp"
#include "report/render/render.hpp"

namespace synthctl {
namespace {

constexpr Stroke kWhiskerInRows{.colour = colour::kInk, .width = 1.3};
constexpr Stroke kWhiskerInLines{.colour = colour::kBlue, .width = 1.3};

Json marker_json(Marker marker) {
  constexpr std::array kNames{"none", "dot", "ring", "diamond"};
  return marker == Marker::none ? Json() : Json(kNames.at(static_cast<Index>(marker)));
}

Json stroke_json(const Stroke& stroke) {
  Json json = record({{"colour", stroke.colour}, {"width", stroke.width}});
  Json& dashes = json["dashes"] = Json::array();
  for (const std::string& length : split(stroke.dashes, ' ')) {
    if (const auto number = parse_plain(length)) dashes.push_back(*number);
  }
  return json;
}

Json axis_json(const Axis& axis, const std::string& label) {
  Json json = record({{"label", label}, {"low", axis.low}, {"high", axis.high}});
  Json& ticks = json["ticks"] = Json::array();
  for (const Axis::Tick& tick : axis.ticks) ticks.push_back(record({{"value", tick.value}, {"label", tick.label}}));
  return json;
}

Json legend_json(const std::vector<LegendEntry>& legend) {
  Json json = Json::array();
  for (const LegendEntry& entry : legend) {
    Json& item = json.emplace_back(record({{"label", entry.label}, {"colour", entry.colour}}));
    item["stroke"] = entry.line ? stroke_json(*entry.line) : Json();
    item["marker"] = marker_json(entry.marker);
  }
  return json;
}

// JSON has no infinity, so such a value is put at the end of its axis, where the SVG has it too.
double within_axis(double value, const Axis& axis) {
  return std::isinf(value) ? std::clamp(value, axis.low, axis.high) : value;
}

// A layer with the given type and columns of coordinates, which are still empty.
Json new_layer(const char* type, std::initializer_list<const char*> columns) {
  Json layer = record({{"type", type}});
  for (const char* column : columns) layer[column] = Json::array();
  return layer;
}

void add_to_layer(Json& layer, std::initializer_list<std::pair<const char*, double>> coordinates) {
  for (const auto& [column, value] : coordinates) layer[column].push_back(value);
}

Json band_layer(const std::vector<LineChart::Band>& band, const char* fill, const Axis& axis) {
  Json layer = new_layer("band", {"x", "lower", "upper"});
  layer["colour"] = fill;
  for (const auto& [x, lower, upper] : band) {
    add_to_layer(layer, {{"x", x}, {"lower", within_axis(lower, axis)}, {"upper", within_axis(upper, axis)}});
  }
  return layer;
}

Json segments_layer(const Stroke& stroke) {
  Json layer = new_layer("segments", {"x", "y", "x_end", "y_end"});
  layer["stroke"] = stroke_json(stroke);
  return layer;
}

Json points_layer(Marker marker, const char* fill) {
  Json layer = new_layer("points", {"x", "y"});
  layer["marker"] = marker_json(marker);
  layer["colour"] = fill;
  return layer;
}

// A line across the whole plot. `type` is "horizontal" or "vertical".
Json rule_layer(const char* type, double at, const Stroke& stroke, const std::string& label = "") {
  Json layer = record({{"type", type}, {"at", at}, {"label", label}});
  layer["stroke"] = stroke_json(stroke);
  return layer;
}

void add_series_layers(const LineChart::Series& series, Json& layers) {
  Json line = new_layer("line", {"x", "y"});
  line["name"] = series.name;
  line["stroke"] = stroke_json(series.stroke);
  for (const auto& [x, y] : series.points) add_to_layer(line, {{"x", x}, {"y", y}});
  layers.push_back(line);
  if (series.marker == Marker::none) return;
  Json& points = layers.emplace_back(points_layer(series.marker, series.stroke.colour));
  points["x"] = line["x"];
  points["y"] = line["y"];
}

void describe_chart(const LineChart& chart, Json& json) {
  const Axis y_axis = vertical_axis(chart);
  Json layers = Json::array();
  for (Index k = 0; k < chart.quantile_bands.size(); ++k) {
    layers.push_back(band_layer(chart.quantile_bands[k], colour::kQuantileBands.at(k), y_axis));
  }
  if (!chart.band.empty()) layers.push_back(band_layer(chart.band, colour::kBand, y_axis));
  if (!chart.bars.empty()) {
    Json& whiskers = layers.emplace_back(segments_layer(kWhiskerInLines));
    for (const auto& [x, lower, upper] : chart.bars) {
      add_to_layer(whiskers,
                   {{"x", x}, {"y", within_axis(lower, y_axis)}, {"x_end", x}, {"y_end", within_axis(upper, y_axis)}});
    }
  }
  if (chart.zero_line) layers.push_back(rule_layer("horizontal", 0, {.colour = colour::kGrey}));
  for (const auto& [x, label] : chart.events) {
    layers.push_back(rule_layer("vertical", x, {.colour = colour::kGrey, .width = 1.1, .dashes = "4 3"}, label));
  }
  for (const LineChart::Series& series : chart.series) add_series_layers(series, layers);
  json["kind"] = "lines";
  json["x_axis"] = axis_json(chart.x_axis, chart.text.x_label);
  json["y_axis"] = axis_json(y_axis, chart.text.y_label);
  json["layers"] = std::move(layers);
}

// The layers of one row of a row chart, which lies at the height `y`.
void add_row_layers(const RowChart::Row& row, double y, const Axis& axis, Json& layers) {
  if (row.bar) {
    Json& bar = layers.emplace_back(new_layer("bars", {"x", "y"}));
    bar["colour"] = row.range ? colour::kBand : colour::kBlue;
    add_to_layer(bar, {{"x", within_axis(*row.bar, axis)}, {"y", y}});
  }
  if (row.range) {
    const auto [lower, upper] = *row.range;
    add_to_layer(layers.emplace_back(segments_layer(kWhiskerInRows)),
                 {{"x", within_axis(lower, axis)}, {"y", y}, {"x_end", within_axis(upper, axis)}, {"y_end", y}});
  }
  const RowChart::Mark* previous = nullptr;
  for (const RowChart::Mark& mark : row.marks) {
    if (mark.marker == Marker::none) continue;
    if (previous == nullptr || previous->marker != mark.marker || std::string_view(previous->colour) != mark.colour) {
      layers.push_back(points_layer(mark.marker, mark.colour));
    }
    add_to_layer(layers.back(), {{"x", within_axis(mark.value, axis)}, {"y", y}});
    previous = &mark;
  }
}

// The rows become the ticks of the vertical axis. The last is at the height 1, and the first at the top.
void describe_chart(const RowChart& chart, Json& json) {
  const Axis x_axis = horizontal_axis(chart);
  auto y = static_cast<double>(chart.rows.size());
  Json y_axis = axis_json({.low = 0.4, .high = y + 0.6}, chart.text.y_label);
  Json layers = Json::array();
  layers.push_back(rule_layer("vertical", 0, {.colour = colour::kGrey}));
  for (const RowChart::Row& row : chart.rows) {
    y_axis["ticks"].push_back(record({{"value", y}, {"label", row.label}, {"note", row.note}, {"bold", row.bold}}));
    add_row_layers(row, y, x_axis, layers);
    y -= 1;
  }
  json["kind"] = "rows";
  json["x_axis"] = axis_json(x_axis, chart.text.x_label);
  json["y_axis"] = std::move(y_axis);
  json["layers"] = std::move(layers);
}

}  // namespace

std::string to_charts_json(const std::vector<Figure>& figures) {
  Json json = record({{"format_version", Index{kFormatVersion}}});
  Json& charts = json["charts"] = Json::object();
  for (const Figure& figure : figures) {
    const auto describe = [&](const auto& chart) {
      Json item = record({{"title", chart.text.title}, {"caption", figure.caption}});
      describe_chart(chart, item);
      item["legend"] = legend_json(chart.legend);
      return item;
    };
    append(charts, figure.name, std::visit(describe, figure.chart));
  }
  return to_text(json);
}

}  // namespace synthctl
