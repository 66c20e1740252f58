#include "batch/batch_plan.hpp"

#include <algorithm>
#include <filesystem>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "base/limits.hpp"
#include "base/utf8.hpp"
#include "spec/grid.hpp"
#include "system/files.hpp"

namespace synthctl {
namespace {

// Turns "method=did,sdid" into the spec key "grid.method" and its list of alternatives.
std::pair<std::string, Json> parse_grid_option(const std::string& option) {
  const std::size_t equals = option.find('=');
  if (equals == std::string::npos || equals == 0 || !utf8::is_valid(option)) {
    fail("--grid {} is not KEY=ALTERNATIVES. An example: --grid method=standard,sdid", in_quotes(option));
  }
  const std::string key = "grid." + option.substr(0, equals);
  const std::string text = option.substr(equals + 1);
  if (text.starts_with('[') || text.starts_with('{')) return {key, parse_json(text, "--grid")};
  Json alternatives = Json::array();
  for (const std::string& item : split(text, ',')) {
    alternatives.push_back(Json::accept(item) ? parse_json(item, "--grid") : Json(item));
  }
  return {key, alternatives};
}

constexpr Index kFolderNameColumns = 60;

// Makes of any text a folder name that is safe on every file system and in every shell.
std::string folder_name(const std::string& text) {
  std::string name;
  for (const char letter : utf8::shorten(printable(text), kFolderNameColumns)) {
    const bool keep = is_letter(letter) || is_digit(letter) || letter == '_' || letter == '+' ||
                      (letter & '\x80') != 0 || (letter == '.' && !name.empty() && name.back() != '.');
    if (keep || (!name.empty() && name.back() != '-')) name += keep ? letter : '-';
  }
  while (name.ends_with('-') || name.ends_with('.')) name.pop_back();
  if (name.ends_with("…")) name.resize(name.size() - 3);
  const std::string first = fold(name.substr(0, name.find('.')));
  const bool is_port = first.size() == 4 && is_digit(first[3]) && is_among(first.substr(0, 3), "|com|lpt|");
  if (is_port || is_among(first, "|con|prn|aux|nul|"))
    name.insert(first.size(), "_");  // on Windows, these name devices
  return name.empty() ? "spec" : name;
}

// What a point of a grid adds to its file's name: "_sdid_Japan".
std::string grid_suffix(const std::vector<std::pair<std::string, std::string>>& choices) {
  std::string suffix;
  for (const auto& [key, label] : choices) suffix += "_" + label;
  return suffix;
}

// A long label pushes the later choices out of a folder's name, so the figure needs another name for such a spec.
std::string full_name_if_cut(const std::string& stem, const decltype(GridPoint::choices)& choices,
                             bool has_several_files) {
  if (utf8::width(printable(stem + grid_suffix(choices))) <= kFolderNameColumns) return "";
  Names parts;
  if (has_several_files || choices.empty()) parts.push_back(stem);
  for (const auto& choice : choices) parts.push_back(choice.second);
  return printable(join(parts, ", "));
}

// Names that differ only in case count as equal, as they do on some file systems. The batch's own names are taken.
void make_names_unique(std::vector<BatchEntry>& entries) {
  std::map<std::string, Index> uses{
      {"figures", 1}, {"shards", 1}, {"comparison.csv", 1}, {"comparison.json", 1}, {"report.html", 1}};
  for (BatchEntry& entry : entries) {
    const std::string base = folder_name(entry.row.name);
    entry.row.name = base;
    while (uses[fold(entry.row.name)]++ > 0) entry.row.name = fmt::format("{}-{}", base, uses[fold(base)]);
  }
}

}  // namespace

std::vector<BatchEntry> plan_batch(const Names& files, const SpecOverrides& overrides, const Names& grids) {
  std::vector<std::pair<std::string, Json>> axes;
  for (const std::string& grid : grids) {
    auto axis = parse_grid_option(grid);
    if (std::ranges::any_of(axes, [&](const auto& other) { return other.first == axis.first; })) {
      fail("--grid names {} twice. Give its alternatives together, separated by commas.",
           in_quotes(axis.first.substr(5)));
    }
    axes.push_back(std::move(axis));
  }
  std::vector<BatchEntry> entries;
  for (Index number = 0; number < files.size(); ++number) {
    const std::string& file = files[number];
    const std::string stem = as_text(as_path(file).stem());
    try {
      SpecDocument document = SpecDocument::from_file(file);
      overrides.apply(document);
      for (const auto& [key, alternatives] : axes) document.set(key, alternatives);
      for (GridPoint& point : expand_grid(document)) {
        entries.push_back({.row = {.name = stem + grid_suffix(point.choices), .choices = point.choices},
                           .document = std::move(point.document),
                           .spec_file = number,
                           .full_name = full_name_if_cut(stem, point.choices, files.size() > 1)});
      }
    } catch (const InputError& error) {
      entries.push_back({.row = {.name = stem, .error = error.what(), .bad_input = true}});
    }
    if (entries.size() > limits::kGridSpecs) {
      fail("the batch has more than the limit of {} specs. Split it.", limits::kGridSpecs);
    }
  }
  make_names_unique(entries);
  return entries;
}

void find_earlier_folders(std::vector<BatchEntry>& entries, const std::string& batch_folder) {
  const auto is_unreadable = [](const BatchEntry& entry) { return !entry.document; };
  if (std::ranges::none_of(entries, is_unreadable)) return;
  std::set<std::string> planned;
  for (const BatchEntry& entry : entries) planned.insert(fold(entry.row.name));
  std::error_code ignored;
  for (const auto& item : std::filesystem::directory_iterator(as_path(batch_folder), ignored)) {
    const std::string name = as_text(item.path().filename());
    if (planned.contains(fold(name))) continue;
    const auto stamp = read_stamp(OutputFolder(as_text(item.path())));
    if (!stamp) continue;
    for (BatchEntry& entry : entries) {
      if (is_unreadable(entry) && name == folder_name(entry.row.name + grid_suffix(stamp->choices))) {
        entry.earlier_folders.push_back(name);
      }
    }
  }
  for (BatchEntry& entry : entries) std::ranges::sort(entry.earlier_folders);
}

std::string plan_fingerprint(const std::vector<BatchEntry>& entries) {
  std::uint64_t hash = hash_bytes(SYNTHCTL_VERSION);
  for (const BatchEntry& entry : entries) {
    hash = hash_bytes(entry.document ? to_text(entry.document->json()) : "", hash_bytes(entry.row.name, hash));
  }
  return fmt::format("{:016x}", hash);
}

}  // namespace synthctl
