#include "batch/panel_cache.hpp"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "system/files.hpp"

namespace synthctl {
namespace {

// If a file is read in more ways than this, its bytes are held in memory, and each panel only while it is needed.
constexpr Index kMostPanelsHeld = 8;

void add_new(Names& names, const Names& more) {
  for (const std::string& name : more) {
    if (std::ranges::count(names, name) == 0) names.push_back(name);
  }
}

// The first variable must agree too, as it names the values of a wide table and chooses a workbook's sheet.
bool differ_only_in_later_variables(PanelRequest first, const PanelRequest& second) {
  if (first.variables.empty() || second.variables.empty() || first.variables[0] != second.variables[0]) return false;
  first.variables = second.variables;
  first.categories = second.categories;
  return first == second;
}

}  // namespace

PanelCache::File& PanelCache::file_at(const std::string& path) {
  File*& file = files_by_spelling_[path];
  if (file == nullptr) {
    std::error_code error;
    const auto canonical = std::filesystem::canonical(as_path(path), error);
    file = &files_[error || path == "-" ? path : as_text(canonical)];
  }
  return *file;
}

Index PanelCache::request(const Spec& spec) {
  PanelRequest wanted = spec.panel_request();
  Names known_units = std::exchange(wanted.known_units, {});
  std::ranges::sort(wanted.categories);  // their order means nothing to the reader
  Indices& candidates = readings_by_variables_[{spec.data_path, wanted.variables}];
  auto same = std::ranges::find_if(candidates, [&](Index k) { return readings_[k].request == wanted; });
  if (same == candidates.end()) {
    same = candidates.insert(same, readings_.size());
    Reading& added = readings_.emplace_back();
    added.file = &file_at(spec.data_path);
    added.path = spec.data_path;
    added.request = std::move(wanted);
    added.file->readings.push_back(*same);
  }
  readings_[*same].specs.push_back(needs_.size());
  needs_.push_back({.reading = &readings_[*same], .known_units = std::move(known_units)});
  return needs_.size() - 1;
}

void PanelCache::read_files(const Workers& workers, bool with_checksums) {
  for (auto& [identity, file] : files_) {
    const std::string& path = readings_[file.readings.front()].path;
    const bool is_read_in_many_ways = file.readings.size() > kMostPanelsHeld;
    std::error_code ignored;
    const bool can_reopen = path != "-" && std::filesystem::is_regular_file(as_path(path), ignored);
    if (is_read_in_many_ways || !can_reopen) file.data.load(path);
    if (with_checksums) file.checksum = file.data.checksum(path);
    if (is_read_in_many_ways) {
      share_wider_panels(file, workers);
      continue;
    }
    parallel_for({.threads = workers.threads}, "", file.readings.size(), [&, &own = file](Index k) {
      for (const Index spec : readings_[own.readings[k]].specs) outcome_for(needs_[spec]);
    });
    file.data = {};  // every spec has its outcome, so the bytes are no longer needed
  }
}

// Groups the readings that differ only in their predictors and other later variables, as those of a grid often do.
void PanelCache::share_wider_panels(const File& file, const Workers& workers) {
  std::vector<std::vector<Reading*>> groups;
  for (const Index k : file.readings) {
    Reading& reading = readings_[k];
    const auto group = std::ranges::find_if(groups, [&](const std::vector<Reading*>& members) {
      return members[0]->path == reading.path && members[0]->request.reads_like(reading.request) &&
             differ_only_in_later_variables(members[0]->request, reading.request);
    });
    (group == groups.end() ? groups.emplace_back() : *group).push_back(&reading);
  }
  for (const auto& group : groups) share_wider_panel(group, workers);
}

void PanelCache::share_wider_panel(const std::vector<Reading*>& group, const Workers& workers) {
  const Reading& first = *group.front();
  PanelRequest widest = first.request;
  Names common = widest.variables;
  for (const Reading* reading : group) {
    const Names& own = reading->request.variables;
    add_new(widest.variables, own);
    add_new(widest.categories, reading->request.categories);
    std::erase_if(common, [&](const std::string& name) { return std::ranges::count(own, name) == 0; });
  }
  std::ranges::sort(widest.categories);
  const Index readings_to_check = 2 + widest.variables.size() - common.size();
  if (group.size() <= readings_to_check) return;  // sharing would save nothing

  widest.known_units = needs_[first.specs.front()].known_units;
  const auto read = [&](const PanelRequest& request) { return first.file->data.read(first.path, request); };
  std::optional<WidePanel> panel = read_if_separable(widest, common, read, workers);
  if (!panel) return;
  const auto wider = std::make_shared<const WidePanel>(std::move(*panel));
  for (Reading* reading : group) {
    // One spec may allow text in a variable that another needs as numbers.
    const bool has_same_categories =
        with_variables(widest, reading->request.variables).categories == reading->request.categories;
    if (!has_same_categories) continue;
    reading->wider = wider;
    reading->wider_known_units = widest.known_units;
  }
}

// Finds an outcome that suits the spec, or makes one. No other thread may be using the same reading.
PanelCache::Outcome PanelCache::outcome_for(const Need& need) {
  Reading& reading = *need.reading;
  // An error's message may name the treated unit, so only specs with the same treated units share an error.
  const auto suits = [&](const Outcome& outcome) {
    return outcome.known_units == need.known_units ||
           (outcome.panel && suits_known_units(*outcome.panel, outcome.known_units, need.known_units));
  };
  if (const auto found = std::ranges::find_if(reading.outcomes, suits); found != reading.outcomes.end()) return *found;

  Outcome outcome{.known_units = need.known_units};
  try {
    std::optional<Panel> panel;
    if (reading.wider && suits_known_units(reading.wider->frame(), reading.wider_known_units, need.known_units)) {
      panel = reading.wider->select(reading.request.variables);
    }
    if (!panel) {
      PanelRequest request = reading.request;
      request.known_units = need.known_units;
      panel = reading.file->data.read(reading.path, request);
    }
    outcome.panel = std::make_shared<const Panel>(std::move(*panel));
  } catch (const std::exception&) {
    outcome.error = std::current_exception();
  }
  return reading.outcomes.emplace_back(std::move(outcome));
}

std::shared_ptr<const Panel> PanelCache::take(Index spec) {
  Reading& reading = *needs_[spec].reading;
  const std::scoped_lock lock(reading.mutex);
  const Outcome outcome = outcome_for(needs_[spec]);
  if (++reading.specs_served == reading.specs.size()) reading.outcomes.clear();
  if (outcome.error) std::rethrow_exception(outcome.error);
  return outcome.panel;
}

}  // namespace synthctl
