#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace synthctl {

using Names = std::vector<std::string>;

/// A JSON object with keys of the user's choice.
template <class Item>
struct ByName : std::vector<std::pair<std::string, Item>> {
  [[nodiscard]] Names names() const {
    Names all;
    for (const auto& item : *this) all.push_back(item.first);
    return all;
  }
};

inline bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
inline bool is_letter(char letter) { return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z'); }

/// Without spaces, tabs and no-break spaces at either end.
std::string_view trim(std::string_view text);
/// In lower case and Unicode's normal form, with single spaces: names that differ only in such ways are one name.
std::string fold(std::string_view text);
/// The position of `name`: spelt exactly, or else the only one that is the same when folded, or with _ and . as spaces.
std::optional<std::size_t> find_name(const Names& names, std::string_view name);
/// ` Did you mean "x"?` for the nearest of `names`; else a short list of them.
std::string suggestion(std::string_view name, const Names& names);

/// With control characters and bytes that are not UTF-8 replaced, so that it is safe on a terminal or in XML.
std::string printable(std::string_view text);
/// Printable, shortened and in quotation marks, for messages.
std::string in_quotes(std::string_view text);
std::string join(const Names& items, std::string_view separator);
/// "a, b and c"; beyond `most` items, "a, b and 5 more".
std::string listing(const Names& items, std::size_t most = 8);
/// "1 donor", "2 donors"
std::string counted(std::size_t count, std::string_view noun);
Names split(std::string_view text, char separator);

/// The runs of letters and digits in a name, folded.
Names words_in(std::string_view name);
/// Whether `text` is one of the items of `list`, which is written as "|one|two|".
bool is_among(std::string_view text, std::string_view list);

/// The shortest text that reads back as the same number.
std::string exact_text(double value);
/// Rounded to significant digits for people, without an exponent where that is reasonable.
std::string rounded_text(double value, int digits = 4);

/// FNV-1a, to notice changed inputs. It is no defence against forgery.
std::uint64_t hash_bytes(std::string_view bytes, std::uint64_t state = 0xCBF29CE484222325ULL);

}  // namespace synthctl
