// A file in memory, for the C libraries minizip and ReadStat, which need to seek.
#pragma once

#include <cstdio>
#include <memory>
#include <string>

namespace synthctl {

/// Bytes that a C library can seek in and read, so that standard input and members of archives work like files.
struct MemoryFile {
  std::shared_ptr<const std::string> bytes;
  std::size_t position = 0;
  std::size_t last_wanted = 0;  ///< the bytes that the last read asked for
  std::size_t last_given = 0;

  /// Moves the position as lseek does. Returns the new position, or -1 if it would lie outside the bytes.
  long long seek(long long offset, int whence) {
    const auto size = static_cast<long long>(bytes->size());
    long long base = whence == SEEK_END ? size : 0;
    if (whence == SEEK_CUR) base = static_cast<long long>(position);
    if (offset < -base || offset > size - base) return -1;
    position = static_cast<std::size_t>(base + offset);
    return base + offset;
  }
  /// Copies up to `count` bytes to `target`, and returns the number copied.
  std::size_t read(void* target, std::size_t count) {
    last_wanted = count;
    last_given = bytes->copy(static_cast<char*>(target), count, position);
    position += last_given;
    return last_given;
  }
};

}  // namespace synthctl
