#include "report/render/checksum.hpp"

#include <zlib.h>

#include <array>

#include "system/files.hpp"

namespace synthctl {

void Checksum::add(std::string_view bytes) {
  if (bytes.empty()) return;  // zlib takes a null pointer as a request to start again
  size += bytes.size();
  crc = crc32_z(static_cast<uLong>(crc), reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

std::optional<Checksum> checksum_of_file(const std::string& path) {
  if (std::error_code ignored; !std::filesystem::is_regular_file(as_path(path), ignored)) return std::nullopt;
  std::FILE* file = open_to_read(path);
  if (file == nullptr) return std::nullopt;
  Checksum checksum;
  std::array<char, 32'768> buffer;
  while (std::feof(file) == 0 && std::ferror(file) == 0) {
    checksum.add({buffer.data(), std::fread(buffer.data(), 1, buffer.size(), file)});
  }
  const bool is_whole = std::ferror(file) == 0;
  std::fclose(file);
  return is_whole ? std::optional(checksum) : std::nullopt;
}

}  // namespace synthctl
