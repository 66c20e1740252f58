// Decodes and encodes UTF-8 characters, and measures the width of text on a terminal.
#pragma once

#include <string>
#include <string_view>

namespace synthctl::utf8 {

/// Unicode's replacement character, which stands for an invalid byte.
inline constexpr char32_t kReplacement = 0xFFFD;

/// Removes and returns the first character of a text that is not empty. If no valid character starts there, it removes
/// one byte and returns kReplacement.
char32_t take(std::string_view& text);
void append(std::string& text, char32_t letter);
bool is_valid(std::string_view text);
/// The columns that a character takes on a terminal: none for a combining accent, two for an East Asian character or an
/// emoji, and otherwise one.
std::size_t width(char32_t letter);
std::size_t width(std::string_view text);
/// Cuts the text to a width of at most `columns`. A text that was cut ends in an ellipsis.
std::string shorten(std::string_view text, std::size_t columns);

}  // namespace synthctl::utf8
