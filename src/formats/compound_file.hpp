// Microsoft's compound file, the container of an .xls workbook. It is a small file system: its streams lie in chains of
// sectors, and an allocation table gives each sector's successor. The specification is [MS-CFB].
#pragma once

#include <optional>

#include "formats/binary_view.hpp"

namespace synthctl {

inline constexpr std::string_view kCompoundFileMark = "\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1";

/// Returns the stream of this name in the file's top folder, if it has one. Case is ignored. Throws BrokenStructure if
/// the file is damaged or was cut short.
std::optional<std::string> compound_stream(std::string_view file, std::string_view name);

/// Returns a compound file with one stream, which is padded with zeros. `name` must be ASCII.
std::string compound_file_of(std::string_view name, std::string stream);

}  // namespace synthctl
