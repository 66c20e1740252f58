#include "base/text.hpp"

#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <memory>
#include <numeric>

#include "base/utf8.hpp"

namespace synthctl {
namespace {

constexpr std::string_view kNoBreakSpace = "\xC2\xA0";

// Applies Unicode's NFKC_Casefold, which lowers the case, joins accents to their letters, and turns full-width letters
// and no-break spaces into the usual ones. A curly apostrophe also becomes a straight one.
std::string normalised(std::string_view text) {
  const std::string valid = printable(text);
  const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> folded(
      utf8proc_NFKC_Casefold(reinterpret_cast<const utf8proc_uint8_t*>(valid.c_str())), std::free);
  std::string result = folded ? reinterpret_cast<const char*>(folded.get()) : valid;
  for (std::size_t at = result.find("’"); at != std::string::npos; at = result.find("’", at)) {
    result.replace(at, 3, "'");
  }
  return result;
}

// Folds a name with _ and . taken as spaces, because R turns "Gross Product" into Gross.Product, and Stata turns it
// into gross_product.
std::string fold_separators(std::string_view text) {
  std::string spaced(text);
  std::ranges::replace_if(
      spaced, [](char letter) { return letter == '_' || letter == '.'; }, ' ');
  return fold(spaced);
}

// Counts the insertions, deletions, replacements and swaps of neighbouring bytes that turn one text into the other (the
// optimal string alignment distance).
std::size_t edit_distance(std::string_view left, std::string_view right) {
  std::vector<std::size_t> row(right.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  std::vector<std::size_t> above = row;
  std::vector<std::size_t> two_above = row;
  for (std::size_t i = 1; i <= left.size(); ++i) {
    two_above.swap(above);
    above.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= right.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (left[i - 1] == right[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && left[i - 1] == right[j - 2] && left[i - 2] == right[j - 1]) {
        row[j] = std::min(row[j], two_above[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string_view trim(std::string_view text) {
  const auto is_space = [](char letter) { return letter == ' ' || letter == '\t' || letter == '\n'; };
  while (!text.empty() && (is_space(text.front()) || text.starts_with(kNoBreakSpace))) {
    text.remove_prefix(is_space(text.front()) ? 1 : 2);
  }
  while (!text.empty() && (is_space(text.back()) || text.ends_with(kNoBreakSpace))) {
    text.remove_suffix(is_space(text.back()) ? 1 : 2);
  }
  return text;
}

std::string fold(std::string_view text) {
  const bool ascii = std::ranges::none_of(text, [](char byte) { return (byte & '\x80') != 0; });
  const std::string normal = ascii ? "" : normalised(text);
  std::string result;
  for (const char letter : trim(ascii ? text : normal)) {
    const bool space = letter == ' ' || letter == '\t' || letter == '\n';
    if (space && result.ends_with(' ')) continue;
    const char lower_case = is_letter(letter) ? static_cast<char>(letter | ' ') : letter;
    result += space ? ' ' : lower_case;
  }
  return result;
}

std::optional<std::size_t> find_name(const Names& names, std::string_view name) {
  auto found = std::ranges::find(names, name);
  for (const auto simplify : {fold, fold_separators}) {
    if (found != names.end()) break;
    const auto is_same = [&, wanted = simplify(name)](const std::string& other) { return simplify(other) == wanted; };
    found = std::ranges::find_if(names, is_same);
    if (found != names.end() && std::any_of(found + 1, names.end(), is_same)) return std::nullopt;
  }
  return found == names.end() ? std::nullopt : std::optional(static_cast<std::size_t>(found - names.begin()));
}

std::string suggestion(std::string_view name, const Names& names) {
  const std::string wanted = fold(name.substr(0, 100));
  const std::string* nearest = nullptr;
  // A name is close if it takes at most one edit, and one more for every three bytes, to reach it.
  std::size_t least = wanted.size() / 3 + 2;
  Names all;
  for (const std::string& candidate : names) {
    if (candidate.empty() || (!all.empty() && all.back() == in_quotes(candidate))) continue;
    if (all.size() < 1000) all.push_back(in_quotes(candidate));
    const std::string folded = fold(std::string_view(candidate).substr(0, 100));
    std::size_t distance = edit_distance(wanted, folded);
    // A name that contains the other, as "gdp_per_capita" contains "gdp", counts as at most two edits away.
    const bool contained = folded.find(wanted) != std::string::npos || wanted.find(folded) != std::string::npos;
    if (contained && std::min(wanted.size(), folded.size()) >= 3) distance = std::min<std::size_t>(distance, 2);
    if (distance < least) {
      least = distance;
      nearest = &candidate;
    }
  }
  if (nearest != nullptr) return fmt::format(" Did you mean {}?", in_quotes(*nearest));
  return all.empty() ? "" : fmt::format(" The choices are {}.", listing(all, 12));
}

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const char32_t letter = utf8::take(text);
    const bool control = letter < 0x20 || (letter >= 0x7F && letter < 0xA0) || letter == 0xFFFE || letter == 0xFFFF;
    utf8::append(result, control ? U' ' : letter);
  }
  return result;
}

std::string in_quotes(std::string_view text) {
  return fmt::format("\"{}\"", utf8::shorten(printable(text.substr(0, 400)), 80));
}

std::string join(const Names& items, std::string_view separator) {
  std::string result;
  for (const std::string& item : items) {
    if (&item != items.data()) result += separator;
    result += item;
  }
  return result;
}

std::string listing(const Names& items, std::size_t most) {
  if (items.size() < 2) return join(items, "");
  const bool cut = items.size() > most;
  const Names head(items.begin(), items.begin() + static_cast<std::ptrdiff_t>(cut ? most : items.size() - 1));
  return join(head, ", ") + " and " + (cut ? fmt::format("{} more", items.size() - most) : items.back());
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

Names split(std::string_view text, char separator) {
  Names parts(1);
  for (const char letter : text) {
    if (letter == separator) {
      parts.emplace_back();
    } else {
      parts.back() += letter;
    }
  }
  return parts;
}

Names words_in(std::string_view name) {
  Names words(1);
  for (const char letter : fold(name)) {
    if (is_letter(letter) || is_digit(letter) || (letter & '\x80') != 0) {
      words.back() += letter;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

bool is_among(std::string_view text, std::string_view list) {
  if (text.empty() || text.find('|') != std::string_view::npos) return false;
  for (std::size_t at = list.find(text); at != std::string_view::npos; at = list.find(text, at + 1)) {
    if (list[at - 1] == '|' && list[at + text.size()] == '|') return true;
  }
  return false;
}

std::string exact_text(double value) {
  std::array<char, 32> buffer{};
  char* const end = buffer.data() + buffer.size();
  const bool whole = std::abs(value) < 1e15 && value == std::trunc(value);
  return {buffer.data(), whole ? std::to_chars(buffer.data(), end, static_cast<long long>(value)).ptr
                               : std::to_chars(buffer.data(), end, value).ptr};
}

std::string rounded_text(double value, int digits) {
  if (value == 0) return "0";
  if (std::isnan(value)) return "none";
  if (std::isinf(value)) return value > 0 ? "infinite" : "-infinite";
  const int exponent = static_cast<int>(std::floor(std::log10(std::abs(value))));
  if (exponent < -5 || exponent > 12) return fmt::format("{:.{}e}", value, digits - 1);
  return fmt::format("{:.{}f}", value, std::max(0, digits - 1 - exponent));
}

std::uint64_t hash_bytes(std::string_view bytes, std::uint64_t state) {
  for (const char byte : bytes) state = (state ^ static_cast<unsigned char>(byte)) * 0x100000001B3ULL;
  return state;
}

}  // namespace synthctl
