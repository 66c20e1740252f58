#include "formats/xlsx_package.hpp"

#include <algorithm>
#include <charconv>

#include "formats/xml.hpp"

namespace synthctl {
namespace {

// Turns "sheet%201.xml" into "sheet 1.xml".
std::string without_percent_escapes(std::string path) {
  for (Index at = 0; at + 2 < path.size(); ++at) {
    unsigned char byte = 0;
    if (path[at] == '%' && std::from_chars(&path[at + 1], &path[at + 3], byte, 16).ptr == &path[at + 3])
      path.replace(at, 3, 1, static_cast<char>(byte));
  }
  return path;
}

// Returns the path from the root of a target that is given from `folder`, or from the root if it starts with a slash.
std::string resolve_target(const std::string& folder, std::string target) {
  std::ranges::replace(target, '\\', '/');
  Names steps;
  for (const std::string& step : split(target.starts_with('/') ? target : folder + target, '/')) {
    if (step == ".." && !steps.empty()) steps.pop_back();
    if (!step.empty() && step != "." && step != "..") steps.push_back(step);
  }
  return join(steps, "/");
}

}  // namespace

std::vector<Relationship> relationships_of(const ZipArchive& archive, const std::string& path) {
  const std::string folder = path.substr(0, path.rfind('/') + 1);
  const ZipArchive::Member* list = archive.find(folder + "_rels/" + path.substr(folder.size()) + ".rels");
  std::vector<Relationship> found;
  const auto start = [&](const XmlTag& tag) {
    if (tag.name != "Relationship" || tag["TargetMode"] == "External") return;
    const std::string_view type = tag["Type"];
    std::string target = resolve_target(folder, std::string(tag["Target"]));
    // The standard keeps a name's escapes in the archive, but some programs store the name without them.
    if (target.find('%') != std::string::npos && archive.find(target) == nullptr)
      target = without_percent_escapes(target);
    found.push_back(
        {.id = std::string(tag["Id"]), .type = std::string(type.substr(type.rfind('/') + 1)), .path = target});
  };
  if (list != nullptr) parse_xml(archive.open(*list), {.start = start});
  return found;
}

std::optional<std::string> main_part(const ZipArchive& archive) {
  for (const Relationship& each : relationships_of(archive, "")) {
    if (each.type == "officeDocument" && archive.find(each.path) != nullptr) return each.path;
  }
  for (const char* usual : {"xl/workbook.xml", "xl/workbook.bin"}) {
    if (archive.find(usual) != nullptr) return usual;
  }
  return std::nullopt;
}

}  // namespace synthctl
