#pragma once

#include <functional>
#include <memory>
#include <string>

namespace synthctl {

/// Bytes from a file, from standard input, from memory or out of an archive, read once from start to end.
class Input {
 public:
  /// Fills a buffer as far as it can, and returns how far: 0 only at the end.
  using Source = std::function<std::size_t(char* buffer, std::size_t size)>;

  /// "-" is standard input. `what` names the file's role in an error, such as "data file".
  static Input open(const std::string& path, const std::string& what, std::size_t most_bytes);
  static Input from_memory(std::string name, std::string bytes);
  static Input from_source(std::string name, Source source, std::size_t most_bytes);

  [[nodiscard]] const std::string& name() const { return name_; }
  /// The first bytes, which stay unread.
  std::string_view peek(std::size_t count);
  /// Appends up to `count` bytes; false at the end.
  bool read(std::string& target, std::size_t count);
  std::string read_all();

 private:
  Input() = default;
  std::size_t read_source(std::string& target, std::size_t count);
  void refuse_size() const;

  std::string name_;
  Source source_;  // empty at the end
  std::string buffer_;
  std::size_t position_ = 0;  // in the buffer
  std::size_t total_ = 0;
  std::size_t most_bytes_ = 0;
};

}  // namespace synthctl
