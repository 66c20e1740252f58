#pragma once

#include <vector>

#include "report/render/checksum.hpp"

namespace synthctl {

/// The list of the files that synthctl last wrote into a folder. It tells them from the user's own files, and shows
/// whether they have changed since.
///
/// As text it is the line "files:COUNT" and then a line "SIZE:CRC:NAME" for each file. Earlier releases wrote only a
/// name on each line, and that form is read too.
struct Manifest {
  struct Entry {
    std::string name;                    ///< relative to the folder
    std::optional<Checksum> checksum{};  ///< absent if an earlier release wrote the file
  };

  std::vector<Entry> entries{};  ///< in the order in which the files were put in place
  bool is_whole = false;         ///< the text had all its lines, each with a checksum

  /// Leaves out damaged lines, and names that would lead out of the folder.
  static Manifest parse(std::string_view text);
  /// Every entry must have a checksum.
  [[nodiscard]] std::string text() const;
  /// Returns null if the file is not listed.
  [[nodiscard]] const Entry* find(const std::string& name) const;
};

}  // namespace synthctl
