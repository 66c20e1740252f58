#include "formats/code_pages.hpp"

#include <fmt/format.h>
#include <algorithm>

#include "base/text_decoder.hpp"
#include "base/utf8.hpp"

namespace synthctl {

std::string code_page_name(std::uint64_t number) {
  if (number > 28'590 && number <= 28'605) return fmt::format("ISO-8859-{}", number - 28'590);
  switch (number) {
    case 10'000:
    case 32'768: return "MACINTOSH";
    case 10'007: return "MACCYRILLIC";
    case 20'866: return "KOI8-R";
    case 21'866: return "KOI8-U";
    case 20'932:
    case 51'932: return "EUC-JP";
    case 32'769: return "CP1252";
    case 50'220:
    case 50'221:
    case 50'222: return "ISO-2022-JP";
    case 50'225: return "ISO-2022-KR";
    case 51'936: return "GBK";
    case 51'949: return "EUC-KR";
    case 51'950: return "EUC-TW";
    case 54'936: return "GB18030";
    case 65'001: return "UTF-8";
    default: return fmt::format("CP{}", number);
  }
}

std::string from_utf16(std::u16string_view text) {
  std::string result;
  for (std::size_t k = 0; k < text.size(); ++k) {
    char32_t letter = text[k];
    if (letter >= 0xD800 && letter < 0xDC00 && k + 1 < text.size() && text[k + 1] >= 0xDC00 && text[k + 1] < 0xE000)
      letter = 0x10000 + ((letter - 0xD800) << 10U) + (text[++k] - 0xDC00U);
    if (letter != 0) utf8::append(result, letter >= 0xD800 && letter < 0xE000 ? utf8::kReplacement : letter);
  }
  return result;
}

std::optional<std::string> FieldDecoder::decode(std::string_view text) {
  // The encodings ISO-2022 use only ASCII's bytes, and switch to other letters with an escape or a shift.
  const auto is_plain = [](unsigned char byte) { return byte < 0x80 && byte != 0x1B && byte != 0x0E; };
  if (std::ranges::all_of(text, is_plain)) return std::string(text);
  if (encoding_.empty()) return utf8::is_valid(text) ? std::string(text) : repair_utf8(text);
  if (!converter_) converter_ = Converter::open(encoding_);
  if (!converter_) return std::nullopt;
  std::string source(text);
  std::string decoded;
  const bool is_valid = converter_->convert(source, decoded);
  converter_->flush(decoded);
  return is_valid ? std::optional(std::move(decoded)) : std::nullopt;
}

}  // namespace synthctl
