// Detects the encoding of a text file, and converts the file to UTF-8.
#pragma once

#include <memory>
#include <string>

#include "base/input.hpp"
#include "system/converter.hpp"

namespace synthctl {

/// Turns a text file in any usual encoding, with any line ends, into UTF-8 lines that end in '\n'.
class TextDecoder {
 public:
  /// If `encoding` is empty, a byte-order mark decides. Without a mark, the text is UTF-16 if about every other byte is
  /// zero. Otherwise it is UTF-8, and each byte that is not valid UTF-8 is read as Windows-1252.
  TextDecoder(Input& input, std::string encoding);

  /// Replaces `block` with the next whole lines. Returns false at the end of the input.
  bool next_block(std::string& block);

  [[nodiscard]] const std::string& encoding() const { return encoding_; }
  /// Whether some bytes so far were not valid UTF-8, and were read as Windows-1252.
  [[nodiscard]] bool guessed_code_page() const { return guessed_code_page_; }

 private:
  bool decode_more();

  Input& input_;
  std::string encoding_;
  std::unique_ptr<Converter> converter_;  // null if the text is UTF-8 already
  bool may_guess_;                        // the user named no encoding
  bool guessed_code_page_ = false;
  bool at_start_ = true;
  bool after_return_ = false;  // the last byte was '\r', so a '\n' next belongs to the same line end
  std::string undecoded_;      // the first bytes of a character that the last read cut in two
  std::string pending_;        // UTF-8 text that `next_block` has not returned yet
};

/// A whole file in UTF-8, and whether some of its bytes were read as Windows-1252.
struct DecodedText {
  std::string text;
  bool guessed_code_page;
};
/// Reads a whole input through a TextDecoder that detects the encoding.
DecodedText decode_text(Input input);

/// Returns valid UTF-8, by reading each invalid byte of `text` as a character of Windows-1252.
std::string repair_utf8(std::string_view text);

}  // namespace synthctl
