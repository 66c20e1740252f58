#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace synthctl {

/// A whole text as a number in the C locale's notation.
std::optional<double> parse_plain(std::string_view text);

/// A number as people and spreadsheets write it: with thousands separators, a currency or percent sign, brackets for a
/// minus, or as TRUE and FALSE. "12.5%" is 12.5. `text` must be trimmed.
std::optional<double> parse_number(std::string_view text, char decimal);

bool is_missing_marker(std::string_view text);

/// What one cell says about the decimal mark.
enum class DecimalClue : std::uint8_t { not_a_number, none, point, comma, ambiguous };
DecimalClue decimal_clue(std::string_view text);

}  // namespace synthctl
