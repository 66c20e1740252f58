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

/// Including the codes below.
bool is_missing_marker(std::string_view text);
/// A statistical agency's code for a value that exists but is not shown, such as (D) or "Suppressed".
bool is_withheld_marker(std::string_view text);

/// A cell such as "41.6 p", "41.6 (r)" or "41.6*". The flag is empty if there is none.
struct Flagged {
  std::string_view value;
  std::string_view flag;
};
Flagged split_flag(std::string_view text);

/// -99, -999 and so on.
bool looks_like_missing_code(double value);

/// What one cell says about the decimal mark.
enum class DecimalClue : std::uint8_t { not_a_number, none, point, comma, ambiguous };
DecimalClue decimal_clue(std::string_view text);

}  // namespace synthctl
