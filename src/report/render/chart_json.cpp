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

Json marker_json(Marker marker) {
  constexpr std::array kNames{"none", "dot", "ring", "diamond", "up", "down", "left", "right"};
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

Json axis_json(const Axis& axis, const std::string& label, const TextBlock& wrapped) {
  Json json = record({{"label", label}, {"low", axis.low}, {"high", axis.high}});
  json["lines"] = wrapped.lines;
  Json& ticks = json["ticks"] = Json::array();
  for (const Axis::Tick& tick : axis.ticks) ticks.push_back(record({{"value", tick.value}, {"label", tick.label}}));
  return json;
}

// The value on the horizontal axis at which the middle of a text stands.
double middle_on_axis(const PlacedText& placed, const ChartLayout& layout) {
  const double share = (placed.corner.x + placed.text.width / 2 - layout.left) / (layout.right - layout.left);
  return layout.x_axis.low + share * (layout.x_axis.high - layout.x_axis.low);
}

Json legend_json(const ChartLayout& layout) {
  Json json = Json::array();
  for (const auto& [entry, label] : layout.legend) {
    Json& item = json.emplace_back(record({{"label", entry.label}, {"colour", entry.colour}}));
    item["lines"] = label.text.lines;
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

// The arrowheads lie just within the frame, so that a program which clips at the frame draws them whole.
void add_crossing_layers(const ChartLayout& layout, Json& layers) {
  const Axis& axis = layout.y_axis;
  const double inset = (axis.high - axis.low) * 4 / (layout.bottom - layout.top);
  const FrameCrossing* previous = nullptr;
  for (const FrameCrossing& crossing : layout.crossings) {
    if (previous == nullptr || previous->is_at_top != crossing.is_at_top ||
        std::string_view(previous->colour) != crossing.colour) {
      layers.push_back(points_layer(crossing.is_at_top ? Marker::up : Marker::down, crossing.colour));
    }
    add_to_layer(layers.back(), {{"x", crossing.x}, {"y", crossing.is_at_top ? axis.high - inset : axis.low + inset}});
    previous = &crossing;
  }
}

void describe_chart(const LineChart& chart, const ChartLayout& layout, Json& json) {
  const Axis& y_axis = layout.y_axis;
  Json layers = Json::array();
  for (Index k = 0; k < chart.quantile_bands.size(); ++k) {
    layers.push_back(band_layer(chart.quantile_bands[k], colour::kQuantileBands.at(k), y_axis));
  }
  if (!chart.band.empty()) layers.push_back(band_layer(chart.band, colour::kBand, y_axis));
  for (const LineChart::Whiskers& whiskers : chart.whiskers) {
    if (whiskers.ranges.empty()) continue;
    Json& layer = layers.emplace_back(segments_layer(whiskers.stroke));
    for (const auto& [x, lower, upper] : whiskers.ranges) {
      add_to_layer(layer,
                   {{"x", x}, {"y", within_axis(lower, y_axis)}, {"x_end", x}, {"y_end", within_axis(upper, y_axis)}});
    }
  }
  if (chart.zero_line && is_within(0, y_axis)) layers.push_back(rule_layer("horizontal", 0, {.colour = colour::kGrey}));
  for (Index k = 0; k < chart.events.size(); ++k) {
    const auto& [x, label, stroke] = chart.events[k];
    const auto& [placed, line_top] = layout.events[k];
    Json& rule = layers.emplace_back(rule_layer("vertical", x, stroke, label));
    rule["lines"] = placed.text.lines;
    rule["label_at"] = middle_on_axis(placed, layout);
    rule["label_raised"] = std::round((layout.top - line_top) / kLineHeight - 0.5);
  }
  for (const LineChart::Series& series : chart.series) add_series_layers(series, layers);
  add_crossing_layers(layout, layers);
  json["kind"] = "lines";
  json["x_axis"] = axis_json({.low = chart.x_axis.low, .high = chart.x_axis.high, .ticks = layout.x_axis.ticks},
                             chart.text.x_label, layout.x_label.text);
  json["y_axis"] = axis_json(y_axis, chart.text.y_label, layout.y_label);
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

// The rows become the ticks of the vertical axis, with the first at the top. The lowest row is 1 high, so that rows of
// one height lie at 1, 2, 3 and so on.
void describe_chart(const RowChart& chart, const ChartLayout& layout, Json& json) {
  double unit = layout.bottom - layout.top;
  for (const ChartLayout::Row& row : layout.rows) unit = std::min(unit, row.height);
  const auto height_of = [&](double pixel) { return std::round(1000 * (0.5 + (layout.bottom - pixel) / unit)) / 1000; };
  Json y_axis = axis_json({.low = 0.4, .high = height_of(layout.top) + 0.1}, chart.text.y_label, layout.y_label);
  y_axis["notes_heading"] = chart.notes_heading;
  Json layers = Json::array();
  layers.push_back(rule_layer("vertical", 0, {.colour = colour::kGrey}));
  for (Index i = 0; i < chart.rows.size(); ++i) {
    const RowChart::Row& row = chart.rows[i];
    const double y = height_of(layout.rows[i].middle);
    Json tick = record({{"value", y}, {"label", row.label}, {"note", row.note}, {"bold", row.bold}});
    tick["lines"] = layout.rows[i].label.lines;
    y_axis["ticks"].push_back(std::move(tick));
    add_row_layers(row, y, layout.x_axis, layers);
  }
  json["kind"] = "rows";
  json["x_axis"] = axis_json(layout.x_axis, chart.text.x_label, layout.x_label.text);
  json["y_axis"] = std::move(y_axis);
  json["layers"] = std::move(layers);
}

// Replaces the colours of layers or of a legend's entries by their greys.
void turn_grey(Json& items) {
  const auto turn = [](Json& object) {
    if (object.contains("colour")) object["colour"] = grey_of(object["colour"].get<std::string>());
  };
  for (Json& item : items) {
    turn(item);
    if (item.contains("stroke")) turn(item["stroke"]);
  }
}

Json figure_json(const Figure& figure) {
  const ChartLayout layout = lay_out(figure);
  const auto inches = [&](double pixels) { return std::round(1e5 * layout.inches(pixels)) / 1e5; };
  const ChartText& text = std::visit([](const auto& chart) -> const ChartText& { return chart.text; }, figure.chart);
  Json json = record({{"title", text.title},
                      {"caption", figure.caption},
                      {"width", inches(layout.width)},
                      {"height", inches(layout.height)},
                      {"font_size", layout.font_size}});
  json["title_lines"] = layout.title.text.lines;
  std::visit([&](const auto& chart) { describe_chart(chart, layout, json); }, figure.chart);
  json["x_axis"]["label_at"] = middle_on_axis(layout.x_label, layout);
  json["legend"] = legend_json(layout);
  json["legend_columns"] = layout.legend_columns;
  if (figure.settings.greyscale.value_or(false)) {
    turn_grey(json["layers"]);
    turn_grey(json["legend"]);
  }
  return json;
}

}  // namespace

std::string to_charts_json(const std::vector<Figure>& figures) {
  Json json = record({{"format_version", Index{kFormatVersion}}});
  Json& charts = json["charts"] = Json::object();
  for (const Figure& figure : figures) append(charts, figure.name, figure_json(figure));
  return to_text(json);
}

}  // namespace synthctl
