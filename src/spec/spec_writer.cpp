// Writes a Spec as JSON, in a form that the parser reads back.
#include <nlohmann/json.hpp>

#include "panel/number.hpp"
#include "spec/keys.hpp"
#include "spec/spec_json.hpp"

namespace synthctl {
namespace {

// Has an overload of `write` for each type of member. A result of null means that the key is not set, and
// `write_object` then leaves the key out.
struct Writer {
  static Json write(bool value) { return value; }
  static Json write(double value) { return value; }
  static Json write(Index value) { return value; }
  static Json write(char value) { return std::string(1, value); }
  static Json write(const std::string& value) { return value; }
  static Json write(Choice& value) { return value.names[*value.value]; }
  static Json write(const MethodInfo* value) { return value->name; }
  static Json write(AnalysisSpec& value) {
    if (value.is_on) return write_object(value.options);
    return value.is_declined ? Json(false) : Json();
  }
  static Json write(TimeText& value) {
    return value.is_number ? Json(parse_plain(value.text).value_or(0)) : Json(value.text);
  }

  static Json write(PeriodSpec& value) {
    if (!value.times.empty() && !value.relative && value.exclude.empty()) {
      return value.times.size() == 1 ? write(value.times[0]) : write(value.times);
    }
    Json json = write_object(value);
    if (!value.relative) json.erase("relative");
    return json;
  }

  static Json write(OutcomeSpec& value) {
    return value.weight == 1 && !value.transform && !value.is_log ? Json(value.variable) : write_object(value);
  }
  static Json write(PeriodRange& value) { return value.at ? write(value.at) : write_object(value); }
  static Json write(Literal& value) { return value.is_number ? Json::parse(value.text) : Json(value.text); }
  static Json write(Condition& value) {
    Json json = value.values.size() == 1 ? write(value.values[0]) : write(value.values);
    if (value.from) append(json, "from", write(value.from));
    if (value.to) append(json, "to", write(value.to));
    return value.negated ? Json::object({{"not", json}}) : json;
  }
  static Json write(CombineRule& value) {
    return value.weight.empty() ? write(value.how) : Json::object({{"mean", value.weight}});
  }
  static Json write(Expression& value) { return value.text; }

  static Json write(AxisRange& value) { return Json::array({write(value.low), write(value.high)}); }
  static Json write(FiguresSpec& value) {
    Json json = write_object(value.all);
    for (auto& [name, settings] : value.each) append(json, name, write_object(settings));
    return json;
  }

  static Json write(DonorSpec& value) {
    if (value.include && value.exclude.empty() && value.where.empty() && !value.not_yet_treated && !value.same)
      return write(*value.include);
    Json json = write_object(value);
    if (!value.not_yet_treated) json.erase("not_yet_treated");
    if (value.include && value.include->empty()) json["include"] = Json::array();
    return json;
  }

  template <class Enumeration>
  requires std::is_enum_v<Enumeration>
  static Json write(Enumeration value) { return name_of(value); }

  template <class Item>
  static Json write(std::optional<Item>& value) {
    return value ? write(*value) : Json();
  }

  template <class Item>
  static Json write(std::vector<Item>& value) {
    Json json;
    for (Item& item : value) json.push_back(write(item));
    return json;
  }

  template <class Item>
  static Json write(OneOrMore<Item>& value) {
    return value.size() == 1 ? write(value[0]) : write(static_cast<std::vector<Item>&>(value));
  }

  template <class Item>
  static Json write(ByName<Item>& value) {
    Json json;
    for (auto& [name, item] : value) append(json, name, write(item));
    return json;
  }

  template <class Common, class Each>
  static Json write(CommonOrEach<Common, Each>& value) {
    return value.common ? write(value.common) : write(value.each);
  }

  template <HasKeys Object>
  static Json write(Object& value) {
    return write_object(value);
  }

  // Writes the keys of a struct. If `method` is given, the keys that it does not use are left out.
  template <class Object>
  static Json write_object(Object& value, const MethodInfo* method = nullptr) {
    Json json = Json::object();
    auto write_member = [&](const Key& key, auto& member) {
      if (method != nullptr && !method->accepts(key)) return;
      Json written = write(member);
      const bool unset = written.is_null() || (written.is_string() && written.get_ref<std::string&>().empty());
      if (!unset || key.shows_null) append(json, key.name, std::move(written));
    };
    visit_keys(write_member, value);
    return json;
  }
};

}  // namespace

Json spec_to_json(const Spec& spec) {
  // The parser uses `visit_keys` too, so that function needs a spec that it could change.
  Spec copy = spec;
  return Writer::write_object(copy, spec.method);
}

Json figures_to_json(FiguresSpec figures) { return Writer::write(figures); }

std::string spec_text(const Spec& spec) { return to_text(spec_to_json(spec)); }

std::string brief_spec_text(const Spec& spec) {
  Spec defaults;
  defaults.predictor_weights.common = WeightRule::optimal;
  const Json usual = Writer::write_object(defaults);
  const Json full = spec_to_json(spec);
  Json brief;
  for (const auto& [key, value] : full.items()) {
    if (key == "method" || !usual.contains(key) || usual[key] != value) append(brief, key, value);
  }
  return to_text(brief);
}

}  // namespace synthctl
