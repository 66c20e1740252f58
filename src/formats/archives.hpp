#pragma once

#include "base/input.hpp"
#include "base/text.hpp"
#include "numerics/vectors.hpp"

namespace synthctl {

/// The contents of a gzip file, unpacked as they are read.
Input gunzip(Input packed);

class ZipArchive {
 public:
  struct Member {
    std::string name;
    Index bytes;
    std::pair<std::uint64_t, std::uint64_t> place;  ///< in the directory
  };

  explicit ZipArchive(Input& input);

  [[nodiscard]] const std::string& name() const { return name_; }
  /// Without folders.
  [[nodiscard]] const std::vector<Member>& members() const { return members_; }
  /// By its path, in any case; null if there is none.
  [[nodiscard]] const Member* find(std::string_view path) const;
  /// Unpacked as it is read.
  [[nodiscard]] Input open(const Member& member) const;

 private:
  std::string name_;
  std::shared_ptr<const std::string> bytes_;
  std::vector<Member> members_;
};

}  // namespace synthctl
