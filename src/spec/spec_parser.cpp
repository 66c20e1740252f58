// Parses a spec's JSON into a Spec. It reads each key that spec/keys.hpp declares, by the type of the key's member.
#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "base/utf8.hpp"
#include "spec/keys.hpp"
#include "spec/spec_json.hpp"

namespace synthctl {
namespace {

// Reads one JSON value, with an overload of `read` for each type of member. It knows the value's path, such as
// "predictors.0.period", for errors, and its Key, for the allowed range.
class Reader {
 public:
  Reader(const Json& json, std::string path, const Key& key) : json_(json), path_(std::move(path)), key_(key) {}

  void read(bool& value) const {
    if (!json_.is_boolean()) reject("true or false");
    value = json_.get<bool>();
  }

  void read(double& value) const {
    const auto [least, most, open] = key_.range;
    if (!json_.is_number()) reject("a number");
    value = json_.get<double>();
    if (open ? value > least && value < most : value >= least && value <= most) return;
    const std::string lower = fmt::format("{} {}", open ? "above" : "at least", exact_text(least));
    // An upper end of 1e15 or more is only technical, so the message names it only if the value is beyond it.
    if (most >= 1e15 && value <= most) reject(lower);
    const std::string range = fmt::format("{} and {} {}", lower, open ? "below" : "at most", exact_text(most));
    reject(*key_.unit == 0 ? range : range + " " + key_.unit);
  }

  void read(Index& value) const {
    double number = 0;
    read(number);
    if (number != std::floor(number)) reject("a whole number");
    value = static_cast<Index>(number);
  }

  // A number is accepted as a text, because units and columns may be named by numbers.
  void read(std::string& value) const {
    if (!json_.is_string() && !json_.is_number()) reject("a text");
    if (json_.is_string()) {
      value = json_.get<std::string>();
    } else {
      value = json_.is_number_float() ? exact_text(json_.get<double>()) : json_.dump();
    }
  }

  void read(char& value) const {
    std::string text = json_.is_string() ? json_.get<std::string>() : "";
    if (text == "tab") text = "\t";
    const std::string_view allowed = key_.characters;
    if (text.size() != 1 || allowed.find(text[0]) == std::string_view::npos) {
      reject("one of the characters " + Json(allowed).dump());
    }
    value = text[0];
  }

  void read(TimeText& value) const {
    if (!json_.is_string() && !json_.is_number()) reject("a period such as 1990 or \"2016Q1\"");
    read(value.text);
    value.is_number = json_.is_number();
  }

  void read(PeriodSpec& value) const {
    if (json_.is_object()) {
      read_object(value);
    } else {
      OneOrMore<TimeText> times;
      read(times);
      value.times = times;
    }
    if (!value.times.empty() && (value.from || value.to)) reject("a list or a range, but not both");
    if (json_.contains("at") && value.times.empty()) reject("a list with at least one period");
  }

  void read(PeriodRange& value) const {
    read_object(value);
    if (value.at.has_value() == (value.from || value.to)) reject(R"(a period, or a range {"from": a, "to": b})");
  }

  void read(Literal& value) const {
    value = {.text = json_.is_boolean() ? json_.dump() : "", .is_number = json_.is_number()};
    if (!json_.is_boolean()) read(value.text);
  }

  void read(Condition& value) const {
    if (!json_.is_object()) {
      OneOrMore<Literal> values;
      if (json_.is_null()) reject("a value, a list or a range; \"\" stands for an empty cell");
      read(values);
      value.values = values;
      return;
    }
    reject_unknown_keys({"from", "to", "not"});
    if (json_.empty() || (json_.contains("not") && json_.size() > 1))
      reject(R"(a value, a list, {"from": a, "to": b} or {"not": ...})");
    if (json_.contains("from")) child("from").read(value.from);
    if (json_.contains("to")) child("to").read(value.to);
    if (!json_.contains("not")) return;
    child("not").read(value);
    value.negated = !value.negated;
  }

  void read(CombineRule& value) const {
    if (!json_.is_object()) return read(value.how);
    if (json_.size() != 1 || !json_.contains("mean")) reject(R"("sum", "mean" or {"mean": the column of weights})");
    value.how = Combination::mean;
    child("mean").read(value.weight);
  }

  // An object with the one key "mean" has two readings. {"mean": "population"} is a weighted mean for all variables,
  // but {"mean": "sum"} is the rule for a variable that is named "mean".
  void read(CombineSpec& value) const {
    const Json weight = json_.is_object() && json_.size() == 1 ? json_.value("mean", Json()) : Json();
    if (weight.is_string() && weight != "sum" && weight != "mean") return read(value.common);
    read<CombineRule, CombineRule>(value);
  }

  void read(AxisRange& value) const {
    if (!json_.is_array() || json_.size() != 2 || (json_[0].is_null() && json_[1].is_null()))
      reject("two numbers, [low, high], of which one may be null");
    if (!json_[0].is_null()) Reader(json_[0], path_ + ".0", key_).read(value.low);
    if (!json_[1].is_null()) Reader(json_[1], path_ + ".1", key_).read(value.high);
    if (!value.low || !value.high) return;
    if (*value.low >= *value.high) reject("[low, high], with the smaller number first");
    if (*value.high - *value.low <= std::max(1e-150, 1e-9 * std::abs(*value.high)))
      reject("two numbers that are far enough apart to label the axis");
  }

  // The object holds the settings for all figures, and beside them the name of each figure that has its own.
  void read(FiguresSpec& value) const {
    if (!json_.is_object()) reject("an object, {...}");
    Names known = figure_names();
    known.emplace_back(kComparisonFigure);
    for (const auto& item : json_.items()) {
      if (!is_figure_name(item.key()) && item.key() != kComparisonFigure) continue;
      if (std::ranges::count(known, item.key()) == 0) known.push_back(item.key());
      if (!item.value().is_null())
        child(item.key().c_str()).read(value.each.emplace_back(item.key(), FigureSettings{}).second);
    }
    read_object(value.all, known);
  }

  void read(Expression& value) const {
    read(value.text);
    value = parse_expression(value.text, in_quotes(path_));
  }

  template <class Enumeration>
  requires std::is_enum_v<Enumeration>
  void read(Enumeration& value) const { value = static_cast<Enumeration>(choice(names_of(value))); }

  template <class Item>
  void read(std::optional<Item>& value) const {
    read(value.emplace());
  }

  void read(Choice& value) const { *value.value = static_cast<std::uint8_t>(choice(value.names)); }

  void read(const MethodInfo*& value) const { value = all_methods()[choice(method_names())]; }

  void read(AnalysisSpec& value) const {
    value.is_on = json_ != false;
    value.is_declined = !value.is_on;
    if (!json_.is_boolean()) read_object(value.options);
  }

  template <class Item>
  void read(std::vector<Item>& value) const {
    if (!json_.is_array()) reject(R"(a JSON list, such as ["a", "b"])");
    for (const Json& item : json_) {
      const Reader reader(item, fmt::format("{}.{}", path_, value.size()), key_);
      reader.read(value.emplace_back());
    }
  }

  template <class Item>
  void read(OneOrMore<Item>& value) const {
    value.clear();  // The spec's items replace the default ones.
    if (!json_.is_array()) return read(value.emplace_back());
    if (json_.empty()) reject("a list with at least one item");
    read(static_cast<std::vector<Item>&>(value));
  }

  template <class Item>
  void read(ByName<Item>& value) const {
    if (!json_.is_object()) reject("an object, {...}");
    for (const auto& [name, item] : json_.items()) {
      Reader(item, path_ + "." + printable(name), key_).read(value.emplace_back(name, Item{}).second);
    }
  }

  template <class Common, class Each>
  void read(CommonOrEach<Common, Each>& value) const {
    if (!json_.is_object()) return read(value.common);
    if (json_.empty()) reject("an object with at least one name");
    read(value.each);
  }

  template <HasKeys Object>
  void read(Object& value) const {
    read_object(value);
  }

  // Reads each key of a struct, and refuses unknown keys. `known` lists further keys that may be present but are not
  // read.
  template <class Object>
  void read_object(Object& value, Names known = {}) const {
    const bool short_form = kHasShortForm<Object> && !json_.is_object();
    if (!json_.is_object() && !short_form) reject("an object, {...}");
    auto collect = [&](const Key& key, auto& /*member*/) {
      if (key.owner == nullptr || std::ranges::count(known, key.name) == 0) known.emplace_back(key.name);
    };
    visit_keys(collect, value);
    if (!short_form) reject_unknown_keys(known);
    auto read_member = [&](const Key& key, auto& member) {
      if (short_form && key.name != known.front()) return;  // A short form gives only the first key.
      const Json* given = short_form ? &json_ : find(key);
      if (given != nullptr) Reader(*given, short_form ? path_ : child_path(key.name), key).read(member);
    };
    visit_keys(read_member, value);
  }

 private:
  [[noreturn]] void reject(const std::string& wanted) const {
    fail("\"{}\" must be {}, not {}.", path_, wanted, utf8::shorten(printable(json_.dump()), 60));
  }

  [[nodiscard]] std::string child_path(const std::string& name) const {
    return path_.empty() ? name : path_ + "." + name;
  }

  [[nodiscard]] Reader child(const char* name) const { return {json_.at(name), child_path(name), key_}; }

  // Returns the key's value, or a null pointer if the key is absent or JSON's null. A required key must have a value.
  [[nodiscard]] const Json* find(const Key& key) const {
    const auto found = json_.find(key.name);
    if (found != json_.end() && !found->is_null()) return &*found;
    if (key.required) fail("\"{}\" is missing. {}", child_path(key.name), key.meaning);
    return nullptr;
  }

  // Returns the position of this JSON text among `names`.
  [[nodiscard]] Index choice(const Names& names) const {
    if (!json_.is_string()) reject("one of " + join(names, ", "));
    const auto found = std::ranges::find(names, json_.get<std::string>());
    if (found != names.end()) return static_cast<Index>(found - names.begin());
    fail("\"{}\" cannot be {}.{}", path_, in_quotes(json_.get<std::string>()),
         suggestion(json_.get<std::string>(), names));
  }

  void reject_unknown_keys(const Names& known) const {
    for (const auto& item : json_.items()) {
      if (std::ranges::find(known, item.key()) != known.end()) continue;
      fail("unknown key {}.{}", in_quotes(child_path(item.key())),
           known.empty() ? " It takes no options." : suggestion(item.key(), known));
    }
  }

  const Json& json_;
  std::string path_;
  const Key& key_;
};

// Resets the keys that the spec's method does not use, and warns of them. They are not errors, so that one spec can
// serve a grid over methods.
void set_aside_other_methods_keys(const Json& json, Spec& spec) {
  const MethodInfo& method = *spec.method;
  Names given;
  Names used;
  auto reset = [&]<class Member>(const Key& key, Member& member) {
    if (!json.contains(key.name) || json[key.name].is_null()) return;
    Names& names = method.accepts(key) ? used : given;
    if (std::ranges::count(names, in_quotes(key.name)) == 0) names.push_back(in_quotes(key.name));
    if constexpr (std::is_default_constructible_v<Member>) {
      if (!method.accepts(key)) member = Member{};
    }
  };
  visit_keys(reset, spec);
  // Several methods may each declare a key of the same name. It is unused only if the spec's method does not.
  Names unused = given;
  std::erase_if(unused, [&](const std::string& name) { return std::ranges::count(used, name) > 0; });
  if (!method.cross_validates() &&
      std::ranges::any_of(spec.predictors, [](const auto& each) { return each.training.has_value(); })) {
    for (PredictorSpec& predictor : spec.predictors) predictor.training.reset();
    unused.emplace_back("the predictors' \"training\"");
  }
  if (!unused.empty()) {
    warn(spec.warnings, WarningCode::unused_key, "The method {} does not use {}.", method.name, listing(unused));
  }
}

Spec read_keys(const Json& json) {
  Spec spec;
  Reader(json, "", kGridKey).read_object(spec, {kExtendsKey.name, kGridKey.name});
  return spec;
}

Spec parse(const Json& json) {
  if (json.contains(kGridKey.name) && !json[kGridKey.name].is_null()) {
    fail("it has a \"grid\". Run it with `synthctl batch`, or add --set grid=null for its base alone.");
  }
  Spec spec = read_keys(json);
  if (spec.predictors.empty() && json.value("method", Json()).is_null()) spec.method = &method_without_predictors();
  // Starts that are given by unit name the treated units already.
  if (spec.treated.empty() && spec.treatment_start) {
    for (const auto& start : spec.treatment_start->each) spec.treated.push_back(start.first);
  }
  set_aside_other_methods_keys(json, spec);
  if (!spec.predictor_weights.common && spec.predictor_weights.each.empty()) {
    spec.predictor_weights.common = spec.method->searches() ? WeightRule::optimal : WeightRule::equal;
  }
  for (AnalysisSpec& analysis : spec.analyses) {
    const Implied implied = analysis.info->implied == nullptr ? Implied::no : analysis.info->implied(spec);
    analysis.is_declined &= implied != Implied::no;
    analysis.is_implied = !analysis.is_on && (implied == Implied::always ||
                                              (implied == Implied::unless_declined && !analysis.is_declined));
    analysis.is_on |= analysis.is_implied;
  }
  check_consistency(spec);
  return spec;
}

}  // namespace

Spec parse_partial_spec(const SpecDocument& document) { return read_keys(document.json()); }

FiguresSpec parse_figures(const Json& json) {
  FiguresSpec figures;
  Reader(json, "figures", kGridKey).read(figures);
  return figures;
}

Spec parse_spec(const SpecDocument& document) {
  try {
    Spec spec = parse(document.json());
    spec.source = document.source();
    merge_warnings(spec.warnings, document.warnings());
    spec.data_path = document.data_path(spec.data);
    return spec;
  } catch (const InputError& error) {
    fail("{}: {}", document.source(), error.what());
  }
}

}  // namespace synthctl
