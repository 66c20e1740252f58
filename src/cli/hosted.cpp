#include "cli/hosted.hpp"

#include <algorithm>
#include <array>
#include <cstdio>
#include <nlohmann/json.hpp>

#include "report/model/table.hpp"
#include "spec/spec_json.hpp"

namespace synthctl {
namespace {

// The folder of the host's temporary files, or nothing on a command line. It is set once, before any thread starts.
std::optional<std::string>& scratch_folder() {
  static std::optional<std::string> folder;
  return folder;
}

// Phrases about the command line, and what a function's caller reads in their place. Earlier ones are replaced first.
constexpr std::array<std::pair<std::string_view, std::string_view>, 14> kCallersTerms{{
    {"the spec on standard input: ", ""},
    {"the spec on standard input", "the spec"},
    {"add --spec SPEC to check", "give the data and the spec too, to check"},
    {" `synthctl init DATA` prints a complete spec.", ""},
    {" (or --data FILE)", ""},
    {" \"data\" is relative to the spec file; --data FILE overrides it.", ""},
    {"it has a \"grid\". Run it with `synthctl batch`, or add --set grid=null for its base alone.",
     "a \"grid\" needs the function for batches."},
    {"; `synthctl run SPEC --certificate --out DIR` writes one", ""},
    {"--with ", "the analysis "},
    {"--threads", "threads"},
    {"--require-optimal", "require_optimal"},
    {"another --out", "another folder"},
    {"--out needs", "writing needs"},
    {"--out", "writing to"},
}};

void replace_phrase(std::string& text, std::string_view phrase, std::string_view replacement) {
  for (Index at = text.find(phrase); at != std::string::npos; at = text.find(phrase, at + replacement.size())) {
    text.replace(at, phrase.size(), replacement);
  }
}

void print_event(const Json& event) {
  std::fputs((event.dump(-1, ' ', true, Json::error_handler_t::replace) + "\n").c_str(), stderr);
}

// Gathers the forms that a part of the schema allows, through its references and alternatives.
void gather_forms(const Json& part, const Json& schema, std::vector<const Json*>& forms) {
  if (!part.is_object()) return;
  if (part.contains("$ref")) {
    gather_forms(schema.at(Json::json_pointer(part["$ref"].get<std::string>().substr(1))), schema, forms);
  } else if (part.contains("anyOf")) {
    for (const Json& alternative : part["anyOf"]) gather_forms(alternative, schema, forms);
  } else if (part.value("type", Json()) != "null") {
    forms.push_back(&part);
  }
}

// Wraps `value` and all that lies within it. A value that fits no form is left for the parser to refuse.
void wrap_by_schema(Json& value, const Json& part, const Json& schema) {
  std::vector<const Json*> forms;
  gather_forms(part, schema, forms);
  const auto is_list = [](const Json* form) { return form->value("type", Json()) == "array"; };
  const auto is_object = [](const Json* form) { return form->value("type", Json()) == "object"; };
  const auto is_plain = [&](const Json* form) { return !is_list(form) && !is_object(form); };
  const auto list = std::ranges::find_if(forms, is_list);
  const bool fits = value.is_object() ? std::ranges::any_of(forms, is_object) : std::ranges::any_of(forms, is_plain);
  // R has one empty list for both of JSON's.
  if (value == Json::array() && list == forms.end() && std::ranges::any_of(forms, is_object)) value = Json::object();
  if (list != forms.end() && !value.is_array() && !value.is_null() && !fits) value = Json::array({value});

  if (value.is_array() && list != forms.end() && (*list)->contains("items")) {
    for (Json& item : value) wrap_by_schema(item, (*list)->at("items"), schema);
  }
  if (!value.is_object()) return;
  for (const Json* form : forms) {
    for (const auto& member : value.items()) {
      if (form->contains("properties") && form->at("properties").contains(member.key())) {
        wrap_by_schema(member.value(), form->at("properties").at(member.key()), schema);
      } else if (form->contains("additionalProperties")) {
        wrap_by_schema(member.value(), form->at("additionalProperties"), schema);
      }
    }
  }
}

}  // namespace

void start_hosting(const std::string& scratch) { scratch_folder() = scratch; }

bool is_hosted() { return scratch_folder().has_value(); }

void send_event(const char* kind, const std::string& message) {
  print_event(record({{"event", kind}, {"message", in_callers_terms(message)}}));
}

void send_warning(const Warning& warning) {
  print_event(record({{"event", "warning"},
                      {"message", in_callers_terms(warning.message)},
                      {"code", code_name(warning.code)},
                      {"serious", !warning.doubt.empty()}}));
}

// A message that is about a spec in the scratch folder starts with that file's name, which is dropped.
std::string in_callers_terms(std::string message) {
  if (const std::string folder = printable(scratch_folder().value_or("")); !folder.empty()) {
    for (const char* separator : {"/", "\\"}) {
      const std::string start = folder + separator;
      for (Index at = message.find(start); at != std::string::npos; at = message.find(start, at)) {
        const Index end = message.find(".json: ", at);
        const bool names_spec = end != std::string::npos && message.find_first_of(" /", at + start.size()) == end + 6;
        message.erase(at, names_spec ? end + 7 - at : start.size());
      }
    }
  }
  for (const auto& [phrase, replacement] : kCallersTerms) replace_phrase(message, phrase, replacement);
  if (message.starts_with("it lacks ")) message.replace(0, 2, "the call");
  return message;
}

void wrap_single_values(SpecDocument& document) {
  static const Json schema = Json::parse(schema_text());
  Json wrapped = document.json();
  wrap_by_schema(wrapped, schema, schema);
  for (const auto& member : wrapped.items()) {
    if (member.value() != document.json().at(member.key())) document.set(member.key(), member.value());
  }
}

}  // namespace synthctl
