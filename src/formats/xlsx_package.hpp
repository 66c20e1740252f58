// Finds the parts of an Office Open XML file, a zip archive whose members point to each other through relationships.
#pragma once

#include "formats/archives.hpp"

namespace synthctl {

/// A pointer from one part of the archive to another.
struct Relationship {
  std::string id;
  std::string type;  ///< the last word of its address, such as "worksheet" or "styles"
  std::string path;  ///< of the part that it points to, from the archive's root
};

/// Returns the relationships of the part at `path`, or of the whole archive if `path` is empty.
std::vector<Relationship> relationships_of(const ZipArchive& archive, const std::string& path);

/// Returns the path of the main part, such as "xl/workbook.xml", or nothing if the archive is no Office file.
std::optional<std::string> main_part(const ZipArchive& archive);

}  // namespace synthctl
