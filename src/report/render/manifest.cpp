#include "report/render/manifest.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include "base/text.hpp"

namespace synthctl {
namespace {

bool stays_in_folder(const std::string& name) {
  return !name.empty() && !name.starts_with('/') && name.find('\\') == std::string::npos &&
         name.find("..") == std::string::npos;
}

std::string manifest_heading(std::size_t files) { return fmt::format("files:{}", files); }

}  // namespace

Manifest Manifest::parse(std::string_view text) {
  Names lines = split(text, '\n');
  if (!lines.empty()) lines.pop_back();  // what follows the last line feed is empty, or a line that was cut short
  const bool has_checksums = text.starts_with("files:");
  Manifest manifest;
  for (const std::string& line : lines) {
    const Names parts = split(line, ':');
    if (parts.size() != (has_checksums ? 3U : 1U) || !stays_in_folder(parts.back())) continue;
    manifest.entries.push_back({.name = parts.back()});
    if (!has_checksums) continue;
    manifest.entries.back().checksum = Checksum{.size = std::strtoull(parts[0].c_str(), nullptr, 10),
                                                .crc = std::strtoull(parts[1].c_str(), nullptr, 16)};
  }
  manifest.is_whole = !lines.empty() && lines.front() == manifest_heading(manifest.entries.size());
  return manifest;
}

std::string Manifest::text() const {
  std::string lines = manifest_heading(entries.size()) + "\n";
  for (const auto& [name, checksum] : entries) {
    lines += fmt::format("{}:{:08x}:{}\n", checksum.value().size, checksum.value().crc, name);
  }
  return lines;
}

const Manifest::Entry* Manifest::find(const std::string& name) const {
  const auto entry = std::ranges::find(entries, name, &Entry::name);
  return entry == entries.end() ? nullptr : &*entry;
}

}  // namespace synthctl
