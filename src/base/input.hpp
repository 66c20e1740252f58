// A stream of bytes that hides from the readers where their input comes from.
#pragma once

#include <functional>
#include <memory>
#include <string>

namespace synthctl {

/// Bytes from a file, from standard input, from memory or out of an archive, read once from start to end.
class Input {
 public:
  /// Writes up to `size` bytes into `buffer`, and returns the number written. It returns 0 only at the end.
  using Source = std::function<std::size_t(char* buffer, std::size_t size)>;

  /// Opens a file, or standard input if `path` is "-". `what` names the file's role in errors, such as "data file". An
  /// input of more than `most_bytes` is an error.
  static Input open(const std::string& path, const std::string& what, std::size_t most_bytes);
  static Input from_memory(std::string name, std::string bytes);
  /// Takes its bytes from a function, such as one that unpacks an archive. `name` is shown in errors.
  static Input from_source(std::string name, Source source, std::size_t most_bytes);

  [[nodiscard]] const std::string& name() const { return name_; }
  /// Returns up to `count` bytes from the start without consuming them. Call it before the first `read`.
  std::string_view peek(std::size_t count);
  /// Appends up to `count` bytes to `target`. Returns false if no byte was left.
  bool read(std::string& target, std::size_t count);
  std::string read_all();

 private:
  Input() = default;
  std::size_t read_source(std::string& target, std::size_t count);
  void refuse_size() const;

  std::string name_;
  Source source_;             // null once the source is exhausted
  std::string buffer_;        // the bytes that `peek` fetched, or all bytes of an input in memory
  std::size_t position_ = 0;  // the first unread byte of the buffer
  std::size_t total_ = 0;     // the number of bytes taken from the source
  std::size_t most_bytes_ = 0;
};

}  // namespace synthctl
