// Builds the JSON Schema of a spec file from the keys that spec/keys.hpp declares.
#include <cmath>
#include <nlohmann/json.hpp>

#include "spec/keys.hpp"
#include "spec/spec_json.hpp"

namespace synthctl {
namespace {

Json of_type(Json type) { return Json{{"type", std::move(type)}}; }
Json either(std::vector<Json> forms) { return Json{{"anyOf", std::move(forms)}}; }
Json list_of(Json item) { return Json{{"type", "array"}, {"items", std::move(item)}}; }

// The schema of an object that has one or more of `keys` and no others. `form` is the schema of each value.
Json object_of(const Names& keys, const Json& form) {
  Json object{{"type", "object"}, {"minProperties", 1}, {"additionalProperties", false}};
  for (const std::string& key : keys) object["properties"][key] = form;
  return object;
}

// Each overload of `of` returns the schema for the type of its first argument. The overloads mirror those of the
// parser's `read`.
struct Schema {
  static Json of(bool& /*value*/, const Key& /*key*/) { return of_type("boolean"); }
  static Json of(double& /*value*/, const Key& key) { return bounded("number", key.range); }
  static Json of(Index& /*value*/, const Key& key) { return bounded("integer", key.range); }
  static Json of(std::string& /*value*/, const Key& /*key*/) { return of_type(Json::array({"string", "number"})); }
  static Json of(TimeText& value, const Key& key) { return of(value.text, key); }
  static Json of(PeriodSpec& /*value*/, const Key& /*key*/) { return Json{{"$ref", "#/$defs/period"}}; }

  static Json of(Expression& value, const Key& key) { return of(value.text, key); }
  static Json of(Literal& /*value*/, const Key& /*key*/) {
    return of_type(Json::array({"string", "number", "boolean"}));
  }
  static Json of(Condition& /*value*/, const Key& /*key*/) { return Json{{"$ref", "#/$defs/condition"}}; }
  static Json of(CombineRule& value, const Key& key) {
    return either({of(value.how, key), object_of({"mean"}, of(value.weight, key))});
  }
  static Json of(char& /*value*/, const Key& key) {
    Json choices;
    for (const char letter : std::string_view(key.characters)) {
      choices.push_back(std::string(1, letter));
      if (letter == '\t') choices.push_back("tab");
    }
    return Json{{"enum", choices}};
  }

  static Json of(AxisRange& /*value*/, const Key& key) {
    Json list = list_of(either({bounded("number", key.range), of_type("null")}));
    list["minItems"] = 2;
    list["maxItems"] = 2;
    return list;
  }

  static Json of(FiguresSpec& value, const Key& /*key*/) {
    Json object = of_object(value.all);
    const std::string names =
        fmt::format("^(({})(_([2-9]|[1-9][0-9]+))?|{})$", join(figure_names(), "|"), kComparisonFigure);
    object["patternProperties"][names] = either({of_object(value.all), of_type("null")});
    return object;
  }

  static Json of(AnalysesSpec& value, const Key& /*key*/) {
    const Json object = of_object(value);
    Json names;
    for (const auto& item : object["properties"].items()) names.push_back(item.key());
    return either({object, list_of(Json{{"enum", names}})});
  }

  template <class Enumeration>
  requires std::is_enum_v<Enumeration>
  static Json of(Enumeration& value, const Key& /*key*/) { return Json{{"enum", names_of(value)}}; }

  template <class Item>
  static Json of(std::optional<Item>& /*value*/, const Key& key) {
    return of_new<Item>(key);
  }

  static Json of(Choice& value, const Key& /*key*/) { return Json{{"enum", value.names}}; }
  static Json of(const MethodInfo*& /*value*/, const Key& /*key*/) { return Json{{"enum", method_names()}}; }
  static Json of(AnalysisSpec& value, const Key& /*key*/) {
    return either({of_object(value.options), of_type("boolean")});
  }

  template <class Item>
  static Json of(std::vector<Item>& /*value*/, const Key& key) {
    return list_of(of_new<Item>(key));
  }

  template <class Item>
  static Json of(OneOrMore<Item>& /*value*/, const Key& key) {
    Json list = list_of(of_new<Item>(key));
    list["minItems"] = 1;
    return either({of_new<Item>(key), list});
  }

  template <class Item>
  static Json of(ByName<Item>& /*value*/, const Key& key) {
    return Json{{"type", "object"}, {"additionalProperties", of_new<Item>(key)}};
  }

  template <class Common, class Each>
  static Json of(CommonOrEach<Common, Each>& value, const Key& key) {
    return either({of(value.common, key), of(value.each, key)});
  }

  // An object with a short form may also be written as the value of its first key.
  template <HasKeys Object>
  static Json of(Object& value, const Key& /*key*/) {
    const Json object = of_object(value);
    return kHasShortForm<Object> ? either({object, object["properties"].front()["anyOf"].front()}) : object;
  }

  // Returns the schema of a type of which there is no value at hand, such as the items of an empty list.
  template <class Item>
  static Json of_new(const Key& key) {
    Item item{};
    return of(item, key);
  }

  template <class Object>
  static Json of_object(Object& value) {
    Json object{{"type", "object"}, {"properties", Json::object()}, {"additionalProperties", false}};
    auto describe = [&](const Key& key, auto& member) { add_property(object, key, of(member, key)); };
    visit_keys(describe, value);
    return object;
  }

  // Adds a key to an object's schema. An optional key may be null, which the parser takes as leaving the key out.
  static void add_property(Json& object, const Key& key, const Json& form) {
    Json property = key.required ? either({form}) : either({form, of_type("null")});
    property["description"] = key.meaning;
    object["properties"][key.name] = std::move(property);
    if (key.required) object["required"].push_back(key.name);
  }

  static Json bounded(const char* type, const Range& range) {
    Json json = of_type(type);
    if (std::isfinite(range.least)) json[range.open ? "exclusiveMinimum" : "minimum"] = range.least;
    if (std::isfinite(range.most)) json[range.open ? "exclusiveMaximum" : "maximum"] = range.most;
    return json;
  }
};

}  // namespace

std::string schema_text() {
  Json schema{{"$schema", "https://json-schema.org/draft/2020-12/schema"}, {"title", "synthctl spec"}};
  Spec spec;
  schema.update(Schema::of_object(spec));
  Schema::add_property(schema, kExtendsKey, of_type("string"));
  Schema::add_property(schema, kGridKey,
                       Json{{"type", "object"}, {"additionalProperties", of_type(Json::array({"array", "object"}))}});
  PeriodSpec period;
  schema["$defs"]["period"] = either({Schema::of_new<OneOrMore<TimeText>>(kGridKey), Schema::of_object(period)});
  schema["$defs"]["condition"] = either({Schema::of_new<OneOrMore<Literal>>(kGridKey),
                                         object_of({"from", "to"}, Schema::of_new<Literal>(kGridKey)),
                                         object_of({"not"}, Schema::of_new<Condition>(kGridKey))});
  return to_text(schema);
}

}  // namespace synthctl
