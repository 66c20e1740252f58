#pragma once

#include <memory>
#include <string>

namespace synthctl {

/// Converts text from another encoding to UTF-8, one piece at a time.
class Converter {
 public:
  /// Returns null if the system does not know the encoding.
  static std::unique_ptr<Converter> open(const std::string& encoding);
  virtual ~Converter() = default;

  /// Takes all whole characters from `source`, and appends them to `target` in UTF-8. Returns false if it meets a byte
  /// that the encoding does not have.
  virtual bool convert(std::string& source, std::string& target) = 0;
  /// Call it at the end of the text. It appends any character that was held back, and returns whether there was one.
  virtual bool flush(std::string& target) = 0;
};

}  // namespace synthctl
