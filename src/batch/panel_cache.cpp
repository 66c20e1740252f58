#include "batch/panel_cache.hpp"

#include <algorithm>
#include <filesystem>

#include "formats/readers.hpp"
#include "system/files.hpp"

namespace synthctl {
namespace {

void add_new(Names& names, const Names& more) {
  for (const std::string& name : more) {
    if (std::ranges::count(names, name) == 0) names.push_back(name);
  }
}

}  // namespace

const std::string& PanelCache::identity_of(const std::string& path) {
  const auto [entry, is_new] = identities_.emplace(path, path);
  std::error_code error;
  if (is_new && path != "-") {
    const auto canonical = std::filesystem::canonical(as_path(path), error);
    if (!error) entry->second = as_text(canonical);
  }
  return entry->second;
}

Index PanelCache::request(const Spec& spec) {
  const PanelRequest wanted = spec.panel_request();
  const std::string& identity = identity_of(spec.data_path);
  const auto shared = std::ranges::find_if(readings_, [&](const Reading& reading) {
    // The first variable names the values of a wide table, and decides the layout of a long one.
    const auto first = [](const PanelRequest& request) {
      return request.variables.empty() ? "" : request.variables.front();
    };
    return reading.identity == identity && reading.request.reads_like(wanted) &&
           first(reading.request) == first(wanted);
  });
  if (shared == readings_.end()) {
    readings_.push_back({spec.data_path, identity, wanted});
    return readings_.size() - 1;
  }
  add_new(shared->request.variables, wanted.variables);
  add_new(shared->request.attributes, wanted.attributes);
  add_new(shared->request.categories, wanted.categories);
  add_new(shared->request.known_units, wanted.known_units);
  return static_cast<Index>(shared - readings_.begin());
}

void PanelCache::read_all() {
  std::map<std::string, std::string> bytes;  // of files that are parsed in more than one way
  for (Reading& reading : readings_) {
    try {
      const bool several_ways = std::ranges::count(readings_, reading.identity, &Reading::identity) > 1;
      if (several_ways && !bytes.contains(reading.identity)) {
        bytes.emplace(reading.identity, open_data(reading.path).read_all());
      }
      Input input =
          several_ways ? Input::from_memory(printable(reading.path), bytes[reading.identity]) : open_data(reading.path);
      reading.panel = std::make_shared<const Panel>(read_panel(std::move(input), reading.request));
    } catch (const InputError& error) {
      reading.error = error.what();
    }
  }
}

std::shared_ptr<const Panel> PanelCache::get(Index ticket) const {
  if (!readings_[ticket].panel) throw InputError(readings_[ticket].error);
  return readings_[ticket].panel;
}

}  // namespace synthctl
