// Reads and writes the whole numbers of binary file formats, in either byte order.
#pragma once

#include <bit>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

namespace synthctl {

/// A binary structure points outside its bytes, or contradicts itself. The reader that catches this names the file.
struct BrokenStructure : std::runtime_error {
  BrokenStructure() : std::runtime_error("a binary structure is broken") {}
};

/// Bytes with a byte order. Every access is checked, and throws BrokenStructure if it lies beyond the end.
struct BinaryView {
  std::string_view bytes;
  std::endian order = std::endian::little;

  [[nodiscard]] std::string_view part(std::uint64_t offset, std::uint64_t size) const {
    if (offset > bytes.size() || size > bytes.size() - offset) throw BrokenStructure();
    return bytes.substr(offset, size);
  }
  /// The unsigned number in the `size` bytes at `offset`.
  [[nodiscard]] std::uint64_t number(std::uint64_t offset, std::size_t size) const {
    const std::string_view digits = part(offset, size);
    std::uint64_t value = 0;
    for (std::size_t k = 0; k < size; ++k)
      value = value << 8U | static_cast<unsigned char>(digits[order == std::endian::big ? k : size - 1 - k]);
    return value;
  }
};

/// Returns the `size` bytes that store `value`.
inline std::string stored_number(std::uint64_t value, std::size_t size, std::endian order = std::endian::little) {
  std::string bytes(size, '\0');
  for (std::size_t k = 0; k < size; ++k, value >>= 8U)
    bytes[order == std::endian::big ? size - 1 - k : k] = static_cast<char>(value & 0xFFU);
  return bytes;
}

/// Replaces as many bytes at `offset` as `replacement` has.
inline void overwrite(std::string& bytes, std::uint64_t offset, std::string_view replacement) {
  bytes.replace(offset, BinaryView{bytes}.part(offset, replacement.size()).size(), replacement);
}

}  // namespace synthctl
