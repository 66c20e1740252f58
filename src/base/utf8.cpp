#include "base/utf8.hpp"

#include <array>

namespace synthctl::utf8 {

char32_t take(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text.front());
  text.remove_prefix(1);
  if (lead < 0x80) return lead;
  std::size_t more = 1;  // the number of continuation bytes
  if (lead >= 0xE0) more = 2;
  if (lead >= 0xF0) more = 3;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < more) return kReplacement;
  char32_t letter = lead & (0x3FU >> more);
  for (std::size_t i = 0; i < more; ++i) {
    const auto next = static_cast<unsigned char>(text[i]);
    if ((next & 0xC0U) != 0x80) return kReplacement;
    letter = (letter << 6U) | (next & 0x3FU);
  }
  // UTF-8 forbids a longer encoding than a character needs, values above U+10FFFF, and UTF-16's surrogates.
  constexpr std::array<char32_t, 4> kLeast{0, 0x80, 0x800, 0x10000};
  if (letter < kLeast[more] || letter > 0x10FFFF || (letter >= 0xD800 && letter < 0xE000)) return kReplacement;
  text.remove_prefix(more);
  return letter;
}

void append(std::string& text, char32_t letter) {
  if (letter < 0x80) {
    text += static_cast<char>(letter);
    return;
  }
  unsigned more = 1;  // the number of continuation bytes
  if (letter >= 0x800) more = 2;
  if (letter >= 0x10000) more = 3;
  text += static_cast<char>((0xFF80U >> more) | (letter >> (6 * more)));
  while (more-- > 0) text += static_cast<char>(0x80U | ((letter >> (6 * more)) & 0x3FU));
}

bool is_valid(std::string_view text) {
  // Text in which no byte has its high bit set is ASCII, and needs no decoding.
  unsigned char any = 0;
  for (const char byte : text) any |= static_cast<unsigned char>(byte);
  while (any >= 0x80 && !text.empty()) {
    const std::size_t before = text.size();
    if (take(text) == kReplacement && before - text.size() == 1) return false;
  }
  return true;
}

std::size_t width(char32_t letter) {
  if (letter >= 0x300 && letter < 0x370) return 0;
  const bool wide = (letter >= 0x2E80 && letter < 0xD7A4) || (letter >= 0xFF01 && letter < 0xFF61) || letter >= 0x1F300;
  return wide ? 2 : 1;
}

std::size_t width(std::string_view text) {
  std::size_t total = 0;
  while (!text.empty()) total += width(take(text));
  return total;
}

std::string shorten(std::string_view text, std::size_t columns) {
  if (width(text) <= columns) return std::string(text);
  std::string result;
  for (std::size_t used = 1; !text.empty();) {
    const char32_t letter = take(text);
    used += width(letter);
    if (used > columns) break;
    append(result, letter);
  }
  return result + "…";
}

}  // namespace synthctl::utf8
