#include "system/converter.hpp"

#include <cctype>
#include <cstdint>
#include <cstdlib>
#include <map>

#include "system/windows/wide.hpp"

namespace synthctl {
namespace {

// Converts UTF-16 and UTF-32, for which Windows has no code pages. `width` is the number of bytes in a code unit.
class UnitConverter final : public Converter {
 public:
  UnitConverter(std::size_t width, bool big_endian) : width_(width), big_endian_(big_endian) {}

  bool convert(std::string& source, std::string& target) override {
    std::wstring wide;
    std::size_t taken = 0;
    for (; taken + width_ <= source.size(); taken += width_) {
      std::uint32_t unit = 0;
      for (std::size_t k = 0; k < width_; ++k)
        unit = unit << 8U | static_cast<unsigned char>(source[taken + (big_endian_ ? k : width_ - 1 - k)]);
      if (at_start_ && unit == 0xFFFEU << (8 * (width_ - 2))) {  // a byte order mark that shows the opposite order
        big_endian_ = !big_endian_;
        unit = 0xFEFF;
      }
      at_start_ = false;
      if (unit > 0x10FFFF) return false;
      if (unit > 0xFFFF) wide += static_cast<wchar_t>(0xD7C0 + (unit >> 10U));
      wide += static_cast<wchar_t>(unit > 0xFFFF ? 0xDC00 + (unit & 0x3FFU) : unit);
    }
    if (!wide.empty() && IS_HIGH_SURROGATE(wide.back())) {
      wide.pop_back();
      taken -= width_;
    }
    source.erase(0, taken);
    const std::string text = narrowed(wide);
    target += text;
    return wide.empty() || !text.empty();
  }

  bool flush(std::string& /*target*/) override { return false; }

 private:
  std::size_t width_;
  bool big_endian_;
  bool at_start_ = true;
};

class CodePageConverter final : public Converter {
 public:
  explicit CodePageConverter(UINT code_page) : code_page_(code_page) {}

  // The piece may end inside a character, so up to three bytes are held back until the rest converts.
  bool convert(std::string& source, std::string& target) override {
    for (std::size_t held = 0; held < 4 && held < source.size(); ++held) {
      const std::wstring wide = widened(std::string_view(source).substr(0, source.size() - held), code_page_);
      if (wide.empty()) continue;
      target += narrowed(wide);
      source.erase(0, source.size() - held);
      return true;
    }
    return source.empty();
  }

  bool flush(std::string& /*target*/) override { return false; }

 private:
  UINT code_page_;
};

// The code page for one of iconv's names, given in lower case and without punctuation. Returns 0 if there is none.
UINT code_page_of(const std::string& name) {
  const std::map<std::string, UINT> named{
      {"ascii", 20127},   {"usascii", 20127}, {"utf8", CP_UTF8}, {"latin1", 28591},    {"latin2", 28592},
      {"latin9", 28605},  {"koi8r", 20866},   {"koi8u", 21866},  {"macintosh", 10000}, {"macroman", 10000},
      {"shiftjis", 932},  {"sjis", 932},      {"eucjp", 20932},  {"gbk", 936},         {"gb2312", 936},
      {"gb18030", 54936}, {"euckr", 949},     {"big5", 950}};
  if (named.contains(name)) return named.at(name);
  for (const std::string_view prefix : {"windows", "cp", "ibm", "iso8859"}) {
    if (name.starts_with(prefix))
      return std::strtoul(name.c_str() + prefix.size(), nullptr, 10) + (prefix == "iso8859" ? 28590 : 0);
  }
  return 0;
}

}  // namespace

std::unique_ptr<Converter> Converter::open(const std::string& encoding) {
  std::string name;
  for (const unsigned char letter : encoding) {
    if (std::isalnum(letter) != 0) name += static_cast<char>(std::tolower(letter));
  }
  if (name.starts_with("utf16") || name.starts_with("utf32"))
    return std::make_unique<UnitConverter>(name[3] == '1' ? 2 : 4, name.ends_with("be"));
  const UINT code_page = code_page_of(name);
  if (code_page == 0 || IsValidCodePage(code_page) == 0) return nullptr;
  return std::make_unique<CodePageConverter>(code_page);
}

}  // namespace synthctl
