#pragma once

#include <memory>
#include <string>

#include "base/input.hpp"
#include "system/converter.hpp"

namespace synthctl {

/// Turns a text file in any usual encoding, with any line ends, into UTF-8 lines that end in '\n'.
class TextDecoder {
 public:
  /// With no `encoding`: what a byte-order mark says, else UTF-16 if every other byte is zero, else UTF-8, with
  /// Windows-1252 for each byte that is not valid UTF-8.
  TextDecoder(Input& input, std::string encoding);

  /// Replaces `block` with the next whole lines; false at the end.
  bool next_block(std::string& block);

  [[nodiscard]] const std::string& encoding() const { return encoding_; }
  [[nodiscard]] bool guessed_code_page() const { return guessed_code_page_; }

 private:
  bool decode_more();

  Input& input_;
  std::string encoding_;
  std::unique_ptr<Converter> converter_;  // iconv, unless the text is UTF-8
  bool may_guess_;
  bool guessed_code_page_ = false;
  bool at_start_ = true;
  bool after_return_ = false;
  std::string undecoded_;
  std::string pending_;
};

struct DecodedText {
  std::string text;
  bool guessed_code_page;
};
/// A whole text, decoded in the same way.
DecodedText decode_text(Input input);

/// With each byte that is not valid UTF-8 taken as Windows-1252.
std::string repair_utf8(std::string_view text);

}  // namespace synthctl
