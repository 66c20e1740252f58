#pragma once

#include <string>
#include <string_view>

namespace synthctl::utf8 {

inline constexpr char32_t kReplacement = 0xFFFD;

/// Removes and returns the first character. A byte that starts none gives kReplacement.
char32_t take(std::string_view& text);
void append(std::string& text, char32_t letter);
bool is_valid(std::string_view text);
/// Columns on a terminal: none for a combining mark, two for an East Asian character.
std::size_t width(char32_t letter);
std::size_t width(std::string_view text);
/// At most `columns` wide, ending in an ellipsis if it was cut.
std::string shorten(std::string_view text, std::size_t columns);

}  // namespace synthctl::utf8
