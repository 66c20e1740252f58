// Parses numbers, markers of missing values, and flags, as people, spreadsheets and statistical agencies write them.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace synthctl {

/// Parses a whole text as a number in the C locale's notation, such as "-1.5e3". Returns nothing for any other text,
/// and for "nan".
std::optional<double> parse_plain(std::string_view text);

/// Parses a number that may have thousands separators, a currency or percent sign, or brackets for a minus. TRUE is 1,
/// FALSE is 0, and "12.5%" is 12.5. `text` must be trimmed, and `decimal` is its decimal mark.
std::optional<double> parse_number(std::string_view text, char decimal);

/// Whether a text means "no value", as "", "NA" and ".." do. The markers of withheld values count too.
bool is_missing_marker(std::string_view text);
/// Whether a text is a statistical agency's code for a value that exists but is not shown, such as "(D)" or
/// "Suppressed".
bool is_withheld_marker(std::string_view text);

/// A cell such as "41.6 p", "41.6 (r)" or "41.6*", split into its number and the flag after it.
struct Flagged {
  std::string_view value;
  std::string_view flag;
};
/// Splits a known flag off the end of a cell. If there is none, the value is the whole text and the flag is empty.
Flagged split_flag(std::string_view text);

/// Whether a value is -99, -999 or the like, which many data sets use for "missing".
bool looks_like_missing_code(double value);

/// What one cell says about the decimal mark: "15" says `none`, "1.5" says `point`, "1,5" says `comma`, and "1,234" is
/// `ambiguous`.
enum class DecimalClue : std::uint8_t { not_a_number, none, point, comma, ambiguous };
DecimalClue decimal_clue(std::string_view text);

}  // namespace synthctl
