#include "spec/grid.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/diagnostics.hpp"
#include "base/limits.hpp"

namespace synthctl {
namespace {

constexpr std::string_view kOptionalPredictors = "optional_predictors";

// One key of the grid, with its alternatives and a label for each.
struct Dimension {
  std::string key;
  Names labels;
  std::vector<Json> values;  // for optional predictors, each value lists the names to leave out
};

[[noreturn]] void refuse_size(const std::string& source) {
  fail("{}: the grid has more than the limit of {} specs. Split it, or try fewer alternatives.", source,
       limits::kGridSpecs);
}

// Makes the dimension of `optional_predictors`, with one alternative for each subset of the names.
Dimension subsets_dimension(const Json& names, const std::string& source) {
  if (!names.is_array() || !std::ranges::all_of(names, &Json::is_string)) {
    fail("{}: \"grid.optional_predictors\" must be a list of predictors' names.", source);
  }
  if (names.size() > 30 || (std::size_t{1} << names.size()) > limits::kGridSpecs) refuse_size(source);
  Dimension dimension{.key = std::string(kOptionalPredictors), .labels = {}, .values = {}};
  for (std::size_t left_out = 0; left_out < (std::size_t{1} << names.size()); ++left_out) {
    Names kept;
    Json dropped = Json::array();
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (((left_out >> i) & 1U) == 0) {
        kept.push_back(names[i]);
      } else {
        dropped.push_back(names[i]);
      }
    }
    dimension.labels.push_back(kept.empty() ? "none" : join(kept, "+"));
    dimension.values.push_back(std::move(dropped));
  }
  return dimension;
}

// Makes the dimension of any other key. Alternatives in an object are labelled by their keys. In a list, a plain value
// is its own label, and a list or an object is labelled by its position from 1.
Dimension alternatives_dimension(const std::string& key, const Json& alternatives, const std::string& source) {
  if (!alternatives.is_structured() || alternatives.empty()) {
    fail("{}: {} must be a list of alternatives, or {{label: alternative}}.", source, in_quotes("grid." + key));
  }
  Dimension dimension{.key = key, .labels = {}, .values = {}};
  for (const auto& [label, value] : alternatives.items()) {
    const std::string own = value.is_string() ? value.get<std::string>() : value.dump();
    const std::string numbered = value.is_structured() ? std::to_string(dimension.values.size() + 1) : own;
    dimension.labels.push_back(alternatives.is_object() ? label : numbered);
    dimension.values.push_back(value);
  }
  return dimension;
}

std::string predictor_name(const Json& predictor) {
  const Json name = predictor.is_object() ? predictor.value("name", predictor.value("variable", Json())) : predictor;
  return name.is_string() ? name.get<std::string>() : "";
}

// Removes the named predictors from the spec, together with any weights that it gives them.
void drop_predictors(SpecDocument& document, const Json& dropped) {
  const Json predictors = document.json().value("predictors", Json::array());
  Names names;
  Json kept = Json::array();
  for (const Json& predictor : predictors) {
    names.push_back(predictor_name(predictor));
    if (std::ranges::count(dropped, Json(names.back())) == 0) kept.push_back(predictor);
  }
  for (const std::string name : dropped) {
    if (std::ranges::count(names, name) == 0) {
      fail("{}: \"grid.optional_predictors\" names {}, which is not in \"predictors\".{}", document.source(),
           in_quotes(name), suggestion(name, names));
    }
    if (document.json().value("predictor_weights", Json()).contains(name)) {
      document.set("predictor_weights." + name, {});
    }
  }
  document.set("predictors", kept);
}

}  // namespace

std::vector<GridPoint> expand_grid(const SpecDocument& document) {
  const Json grid = document.json().value("grid", Json());
  if (!grid.is_null() && !grid.is_object()) {
    fail("{}: \"grid\" must be an object, {{key: [alternatives]}}.", document.source());
  }
  std::vector<Dimension> dimensions;
  std::size_t total = 1;
  for (const auto& [key, value] : grid.items()) {
    dimensions.push_back(key == kOptionalPredictors ? subsets_dimension(value, document.source())
                                                    : alternatives_dimension(key, value, document.source()));
    total *= dimensions.back().values.size();
    if (total > limits::kGridSpecs) refuse_size(document.source());
  }
  SpecDocument base = document;
  base.set("grid", {});
  std::vector<GridPoint> points;
  points.reserve(total);
  for (std::size_t number = 0; number < total; ++number) {
    GridPoint point{.document = base, .choices = {}};
    const Json* dropped = nullptr;
    std::size_t stride = total;
    for (const Dimension& dimension : dimensions) {
      stride /= dimension.values.size();
      const std::size_t choice = number / stride % dimension.values.size();
      point.choices.emplace_back(dimension.key, dimension.labels[choice]);
      if (dimension.key == kOptionalPredictors) {
        dropped = &dimension.values[choice];
      } else {
        point.document.set(dimension.key, dimension.values[choice]);
      }
    }
    // Predictors are dropped last, because another key of the grid may replace their list.
    if (dropped != nullptr) drop_predictors(point.document, *dropped);
    points.push_back(std::move(point));
  }
  return points;
}

}  // namespace synthctl
