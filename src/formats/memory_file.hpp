#pragma once

#include <cstdio>
#include <memory>
#include <string>

namespace synthctl {

/// Bytes that a C library can seek in and read, so that standard input and members of archives work like files.
struct MemoryFile {
  std::shared_ptr<const std::string> bytes;
  std::size_t position = 0;

  /// Like lseek.
  long long seek(long long offset, int whence) {
    const auto size = static_cast<long long>(bytes->size());
    long long base = whence == SEEK_END ? size : 0;
    if (whence == SEEK_CUR) base = static_cast<long long>(position);
    if (offset < -base || offset > size - base) return -1;
    position = static_cast<std::size_t>(base + offset);
    return base + offset;
  }
  std::size_t read(void* target, std::size_t count) {
    count = bytes->copy(static_cast<char*>(target), count, position);
    position += count;
    return count;
  }
};

}  // namespace synthctl
