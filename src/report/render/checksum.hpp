#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

/// Checksums tell whether a file still has the bytes that it had. They are no defence against forgery.
namespace synthctl {

struct Checksum {
  std::uint64_t size = 0;  ///< in bytes
  std::uint64_t crc = 0;   ///< the CRC-32 of those bytes

  /// Extends the checksum by the bytes that follow.
  void add(std::string_view bytes);
  bool operator==(const Checksum&) const = default;
};

/// Returns nothing if the path is not a regular file or cannot be read.
std::optional<Checksum> checksum_of_file(const std::string& path);

}  // namespace synthctl
