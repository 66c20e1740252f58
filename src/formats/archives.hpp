// Unpacks gzip files and zip archives, within the limits on their unpacked size.
#pragma once

#include <map>

#include "base/input.hpp"
#include "base/text.hpp"
#include "numerics/vectors.hpp"

namespace synthctl {

/// Returns the contents of a gzip file, which are unpacked as they are read.
Input gunzip(Input packed);

/// A zip archive, held in memory. An .xlsx workbook is such an archive too.
class ZipArchive {
 public:
  /// One file in the archive.
  struct Member {
    std::string name;
    Index bytes;                                    ///< the unpacked size
    std::pair<std::uint64_t, std::uint64_t> place;  ///< the offset and number of its entry in the zip directory
  };

  explicit ZipArchive(Input& input);

  [[nodiscard]] const std::string& name() const { return name_; }
  /// The files in the archive. Entries for folders are left out.
  [[nodiscard]] const std::vector<Member>& members() const { return members_; }
  /// Finds a member by its path, ignoring case. Returns null if there is none.
  [[nodiscard]] const Member* find(std::string_view path) const;
  /// Returns the contents of a member, which are unpacked as they are read.
  [[nodiscard]] Input open(const Member& member) const;

 private:
  std::string name_;
  std::shared_ptr<const std::string> bytes_;
  std::vector<Member> members_;
  std::map<std::string, Index> by_folded_name_;  // positions in `members_`
};

}  // namespace synthctl
