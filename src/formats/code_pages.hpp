// Converts the short texts of binary formats, such as cells and labels, to UTF-8.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "system/converter.hpp"

namespace synthctl {

/// Returns the name of the encoding that Windows, Excel and SPSS know by this number, such as "CP1251".
std::string code_page_name(std::uint64_t number);

/// Returns UTF-16 text as UTF-8. Zeros are dropped, and half a surrogate pair becomes the replacement character.
std::string from_utf16(std::u16string_view text);

/// Decodes texts one by one, so that nothing of one text passes into the next.
class FieldDecoder {
 public:
  /// If `encoding` is empty, the file names none. Its text is then UTF-8 where that is valid, and else Windows-1252.
  explicit FieldDecoder(std::string encoding = "") : encoding_(std::move(encoding)) {}

  [[nodiscard]] const std::string& encoding() const { return encoding_; }
  /// Returns nothing if the text is not valid in the encoding, or if it is not ASCII and the system does not know the
  /// encoding. A last character that the field's width cut in two is dropped.
  std::optional<std::string> decode(std::string_view text);

 private:
  std::string encoding_;
  std::unique_ptr<Converter> converter_;  // opened for the first text that is not ASCII
};

}  // namespace synthctl
