#include "spec/spec_document.hpp"

#include <algorithm>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "base/diagnostics.hpp"
#include "base/limits.hpp"
#include "base/text_decoder.hpp"
#include "base/utf8.hpp"
#include "panel/number.hpp"
#include "system/files.hpp"

namespace synthctl {
namespace {

namespace fs = std::filesystem;

// Parses the text of a spec. If the text is a result.json, returns the spec within it.
Json parse_object(const std::string& text, const std::string& source) {
  if (trim(text).empty()) fail("{} is empty. `synthctl init DATA` prints a spec to start from.", source);
  Json json = parse_json(text, source);
  if (!json.is_object()) fail("{} must be a JSON object, {{\"data\": ...}}.", source);
  if (json.contains("format_version") && json.contains("spec") && json["spec"].is_object()) return json["spec"];
  return json;
}

// Rewrites a short form as its object before a key is set within it. To set donors.exclude, "donors": ["a"] first
// becomes "donors": {"include": ["a"]}.
void expand_short_form(Json& root, const Names& steps) {
  if (steps.size() < 2 || !root.contains(steps[0]) || parse_plain(steps[1])) return;
  Json& node = root[steps[0]];
  if (steps[0] == "donors" && node.is_array() && steps[1] != "include") node = Json{{"include", node}};
  if (steps[0] == "period" && node.is_array()) node = Json{{"at", node}};
  if (steps[0] == "outcome" && node.is_string()) node = Json{{"variable", node}};
}

// Splits a key at its dots. Under the keys listed here come the user's own names, which may contain dots and stay
// whole: "derive.gdp.pc" gives "derive" and "gdp.pc". A condition's "from", "to" or "not" is still split off.
Names steps_of_key(const std::string& key) {
  for (const std::string by_name : {"predictor_weights", "treated_weights", "treatment_start", "grid", "where",
                                    "donors.where", "combine_rows", "fill", "derive", "derive_rows"}) {
    if (!key.starts_with(by_name + ".")) continue;
    Names steps = split(by_name, '.');
    const std::string name = key.substr(by_name.size() + 1);
    const std::size_t dot = name.rfind('.');
    const bool has_part =
        by_name.ends_with("where") && dot != std::string::npos && is_among(name.substr(dot + 1), "|from|to|not|");
    steps.push_back(has_part ? name.substr(0, dot) : name);
    if (has_part) steps.push_back(name.substr(dot + 1));
    return steps;
  }
  return split(key, '.');
}

// Rewrites "analyses": ["placebo"] as "analyses": {"placebo": true}, so that keys can be set within it.
void expand_analysis_list(Json& json) {
  if (!json.contains("analyses") || !json["analyses"].is_array()) return;
  if (!std::ranges::all_of(json["analyses"], &Json::is_string)) return;
  Json expanded = Json::object();
  for (const Json& name : json["analyses"]) expanded[name.get<std::string>()] = true;
  json["analyses"] = std::move(expanded);
}

// Returns the child of `node` that one step of a key names, and creates it in an object. `key` is the whole key, for
// errors.
Json& descend(Json& node, const std::string& step, const std::string& key) {
  if (!node.is_array()) {
    if (!node.is_object()) node = Json::object();
    return node[step];
  }
  const double position = parse_plain(step).value_or(-1);
  if (position < 0 || position >= static_cast<double>(node.size()) || step.find('.') != std::string::npos) {
    fail("cannot set {}: {} is not a position in a list of {}. Positions start at 0.", in_quotes(key), in_quotes(step),
         node.size());
  }
  return node[static_cast<std::size_t>(position)];
}

}  // namespace

SpecDocument::SpecDocument(std::string source, std::string folder)
    : source_(std::move(source)), folder_(std::move(folder)) {}
SpecDocument::SpecDocument(const SpecDocument& other)
    : json_(std::make_unique<Json>(*other.json_)),
      source_(other.source_),
      folder_(other.folder_),
      files_(other.files_),
      warnings_(other.warnings_),
      known_paths_(other.known_paths_) {}
SpecDocument::SpecDocument(SpecDocument&& other) noexcept = default;
SpecDocument& SpecDocument::operator=(SpecDocument&& other) noexcept = default;
SpecDocument::~SpecDocument() = default;

std::string SpecDocument::read_text(const std::string& path) {
  if (is_among(fold(printable(as_text(as_path(path).extension()))),
               "|.csv|.tsv|.dta|.xls|.xlsx|.sav|.sas7bdat|.xpt|.zip|.gz|")) {
    fail("{} looks like data, not a spec. `synthctl init {}` prints a spec for it.", printable(path), printable(path));
  }
  DecodedText decoded = decode_text(Input::open(path, "spec file", limits::kSpecBytes));
  if (decoded.guessed_code_page) {
    warn(warnings_, WarningCode::encoding_guessed,
         "The spec {} is not UTF-8 and was read as Windows-1252. If its names or labels look wrong, save it as UTF-8.",
         in_quotes(as_text(as_path(path).filename())));
  }
  return std::move(decoded.text);
}

SpecDocument SpecDocument::from_file(const std::string& path) {
  SpecDocument document(path == "-" ? "the spec on standard input" : printable(path),
                        as_text(as_path(path).parent_path()));
  document.files_.push_back(path);
  document.json_ = std::make_unique<Json>(document.merge_bases(parse_object(document.read_text(path), document.source_),
                                                               document.source_, document.folder_));
  return document;
}

SpecDocument SpecDocument::from_text(const std::string& text, const std::string& source, const std::string& folder) {
  SpecDocument document(source, folder);
  document.json_ = std::make_unique<Json>(document.merge_bases(parse_object(text, source), source, folder));
  return document;
}

// Follows the chain of `extends`. Each top-level key of a spec replaces the whole key of its base, and a base's `data`
// is rewritten to be relative to the first spec.
Json SpecDocument::merge_bases(Json json, const std::string& source, const std::string& folder) {
  expand_analysis_list(json);
  if (json.contains("data") && json["data"].is_string() && json["data"] != "-") {
    const fs::path data = as_path(json["data"].get<std::string>());
    if (data.is_absolute() || folder != folder_) json["data"] = relative_to_spec(as_text(as_path(folder) / data));
  }
  if (!json.contains("extends") || json["extends"].is_null()) return json;
  if (!json["extends"].is_string()) fail("{}: \"extends\" must be the name of a spec file.", source);
  const fs::path base = as_path(folder) / as_path(json["extends"].get<std::string>());
  std::error_code ignored;
  const bool cycle = std::ranges::any_of(
      files_, [&](const std::string& file) { return fs::equivalent(as_path(file), base, ignored); });
  files_.push_back(as_text(base));
  if (cycle) fail("\"extends\" goes round in a cycle: {}. Remove one of them.", printable(join(files_, " -> ")));
  if (files_.size() > limits::kExtendsDepth) {
    fail("{}: \"extends\" chains more than the limit of {} files.", source_, limits::kExtendsDepth);
  }
  const std::string name = printable(as_text(base));
  Json merged = merge_bases(parse_object(read_text(as_text(base)), name), name, as_text(base.parent_path()));
  json.erase("extends");
  for (const auto& [key, value] : json.items()) merged[key] = value;
  return merged;
}

// Rewrites a path to be relative to the spec's folder. Results then hold no absolute path, and the spec stored in them
// runs again from that folder.
std::string SpecDocument::relative_to_spec(const std::string& path) {
  std::error_code ignored;
  const fs::path file = fs::absolute(as_path(path), ignored);
  const fs::path folder =
      fs::relative(file.parent_path(), fs::absolute(as_path(folder_.empty() ? "." : folder_), ignored), ignored);
  return known_paths_.emplace_back(printable(as_text((folder / file.filename()).lexically_normal())), path).first;
}

std::string SpecDocument::data_path(const std::string& data) const {
  for (const auto& [value, path] : known_paths_) {
    if (value == data) return path;
  }
  return data == "-" ? data : as_text(as_path(folder_) / as_path(data));
}

void SpecDocument::set(const std::string& key, const Json& value) {
  const Names steps = steps_of_key(key);
  if (steps.size() > limits::kSpecDepth) fail("cannot set {}: it is nested too deeply.", in_quotes(key));
  if (steps[0] == "extends") fail("\"extends\" can be set only in a spec file.");
  Json& root = *json_;
  expand_short_form(root, steps);
  Json* node = &root;
  for (std::size_t i = 0; i + 1 < steps.size(); ++i) {
    node = &descend(*node, steps[i], key);
    if ((steps[0] == "predictors" || steps[0] == "outcome") && i == 1 && node->is_string())
      *node = Json{{"variable", *node}};
  }
  descend(*node, steps.back(), key) = value;
  if (value.is_null() && node->is_object()) node->erase(steps.back());
  expand_analysis_list(root);
  if (key == "data" && value.is_string() && as_path(value.get<std::string>()).is_absolute()) use_data(value);
}

void SpecDocument::assign(const std::string& assignment) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos || equals == 0 || !utf8::is_valid(assignment)) {
    fail("--set {} is not KEY=VALUE. An example: --set method=unique-cv", in_quotes(assignment));
  }
  const std::string key = assignment.substr(0, equals);
  const std::string text = assignment.substr(equals + 1);
  if (key == "data" && !text.starts_with('"')) return use_data(text);
  const bool structured = text.starts_with('{') || text.starts_with('[');
  const Json value = structured || Json::accept(text) ? parse_json(text, "--set " + printable(key)) : Json(text);
  if (key == "data" && value.is_string()) return use_data(value);
  set(key, value);
}

void SpecDocument::use_data(const std::string& path) { (*json_)["data"] = path == "-" ? path : relative_to_spec(path); }

void SpecDocument::add_analysis(const std::string& name) {
  const Json& analyses = json_->contains("analyses") ? (*json_)["analyses"] : Json();
  if (!analyses.contains(name) || !analyses[name].is_object()) set("analyses." + printable(name), true);
}

void SpecOverrides::apply(SpecDocument& document) const {
  for (const std::string& assignment : assignments) document.assign(assignment);
  for (const std::string& name : analyses) document.add_analysis(name);
  if (data) document.use_data(*data);
}

}  // namespace synthctl
