#pragma once

#include <memory>
#include <string>

namespace synthctl {

/// From an encoding to UTF-8, piece by piece.
class Converter {
 public:
  /// Null if the system does not know the encoding.
  static std::unique_ptr<Converter> open(const std::string& encoding);
  virtual ~Converter() = default;

  /// Moves what it can from `source` to `target`. False at a byte that the encoding does not have.
  virtual bool convert(std::string& source, std::string& target) = 0;
  /// At the end: adds what it has held back, and returns whether there was any.
  virtual bool flush(std::string& target) = 0;
};

}  // namespace synthctl
