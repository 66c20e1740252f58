// Helpers for text: matching names loosely, showing users' text safely in messages, and printing numbers.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace synthctl {

using Names = std::vector<std::string>;

/// Items under names that the user chose, in the order in which the spec's JSON object has them.
template <class Item>
struct ByName : std::vector<std::pair<std::string, Item>> {
  [[nodiscard]] Names names() const {
    Names all;
    for (const auto& item : *this) all.push_back(item.first);
    return all;
  }
};

/// These two tests know only ASCII, and do not depend on the locale.
inline bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
inline bool is_letter(char letter) { return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z'); }

/// Removes spaces, tabs, line feeds and no-break spaces from both ends.
std::string_view trim(std::string_view text);
/// Returns the form in which names are compared: trimmed, in lower case, in Unicode's normal form, and with single
/// spaces. "New  York" and "new york" fold to the same text.
std::string fold(std::string_view text);
/// Returns the position of `name` in `names`. It tries the exact spelling, then the folded one, and then also takes _
/// and . as spaces. Returns nothing if no name matches, or if several match loosely.
std::optional<std::size_t> find_name(const Names& names, std::string_view name);
/// Returns a sentence to append to an error about an unknown name: ` Did you mean "x"?` if one of `names` is close, and
/// otherwise a short list of the choices.
std::string suggestion(std::string_view name, const Names& names);

/// Replaces control characters and bytes that are not UTF-8, so that the text is safe on a terminal or in XML.
std::string printable(std::string_view text);
/// Prepares a user's text for a message: makes it printable, cuts it to 80 columns, and puts it in quotation marks.
std::string in_quotes(std::string_view text);
std::string join(const Names& items, std::string_view separator);
/// Joins items as "a, b and c", or as "a, b and 5 more" if there are more than `most`.
std::string listing(const Names& items, std::size_t most = 8);
/// Writes a count with its noun, as in "1 donor" and "2 donors".
std::string counted(std::size_t count, std::string_view noun);
/// Cuts the text at each separator. Empty parts are kept, so there is always at least one part.
Names split(std::string_view text, char separator);

/// Returns the folded runs of letters and digits in a name: "GDP (US$)" gives "gdp" and "us".
Names words_in(std::string_view name);
/// Whether `text` is one of the items of `list`, which is written as "|one|two|".
bool is_among(std::string_view text, std::string_view list);

/// The shortest text that reads back as the same number.
std::string exact_text(double value);
/// Rounds to `digits` significant digits for display, but keeps every digit before the point. Only sizes below 1e-5, or
/// from 1e13 up, get an exponent.
std::string rounded_text(double value, int digits = 4);

/// The hash FNV-1a, which serves to notice changed inputs and is no defence against forgery. To hash several texts,
/// pass each result as the next `state`.
std::uint64_t hash_bytes(std::string_view bytes, std::uint64_t state = 0xCBF29CE484222325ULL);

}  // namespace synthctl
