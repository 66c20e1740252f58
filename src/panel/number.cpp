#include "panel/number.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string>

#include "base/text.hpp"

#ifndef __cpp_lib_to_chars  // libc++ has no std::from_chars for doubles.
#include <fast_float/fast_float.h>
#endif

namespace synthctl {
namespace {

// Removes the first of `prefixes` with which the text starts, and returns whether there was one.
bool take_prefix(std::string_view& text, std::initializer_list<std::string_view> prefixes) {
  for (const std::string_view prefix : prefixes) {
    if (!text.starts_with(prefix)) continue;
    text.remove_prefix(prefix.size());
    return true;
  }
  return false;
}

// Removes currency signs from both ends, and a percent sign from the end.
void strip_symbols(std::string_view& text) {
  for (const std::string_view symbol : {"$", "€", "£", "¥", "%"}) {
    if (text.starts_with(symbol) && symbol != "%") text = trim(text.substr(symbol.size()));
    if (text.ends_with(symbol)) text = trim(text.substr(0, text.size() - symbol.size()));
  }
}

// Moves the digits before the decimal mark from `text` to `digits`, without thousands separators. Returns false if they
// are grouped wrongly. The last group must have three digits, and a middle one may have two, as in India's 12,34,567.
bool take_whole_part(std::string_view& text, char decimal, std::string& digits) {
  const std::string_view other_mark = decimal == '.' ? "," : ".";
  for (std::size_t group = 0;; ++group) {
    std::size_t length = 0;
    while (length < text.size() && is_digit(text[length])) ++length;
    const bool leading_zero = text.starts_with('0');
    digits += text.substr(0, length);
    text.remove_prefix(length);
    if (!take_prefix(text, {other_mark, " ", "'", "’", "\u00A0", "\u202F", "\u2009"})) return group == 0 || length == 3;
    if (length == 0 || length > 3 || (group == 0 ? leading_zero : length == 1)) return false;
  }
}

}  // namespace

std::optional<double> parse_plain(std::string_view text) {
  double value = 0;
#ifdef __cpp_lib_to_chars
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
#else
  const auto [end, error] = fast_float::from_chars(text.data(), text.data() + text.size(), value);
  // fast_float rounds 1e999 to infinity and 1e-999 to zero, where std::from_chars reports an error.
  const bool is_out_of_range =
      (value == 0 || std::isinf(value)) && text.find_first_of("123456789") < text.find_first_of("eE");
  if (is_out_of_range) return std::nullopt;
#endif
  if (error != std::errc{} || end != text.data() + text.size() || std::isnan(value)) return std::nullopt;
  return value;
}

std::optional<double> parse_number(std::string_view text, char decimal) {
  if (decimal == '.' || text.find('.') == std::string_view::npos) {
    if (const auto plain = parse_plain(text)) return plain;
  }
  if (text.empty() || text.size() > 400) return std::nullopt;
  if (is_letter(text.front())) {
    const std::string word = fold(text);
    if (word == "true" || word == "false") return word == "true" ? 1 : 0;
    return std::nullopt;
  }
  std::string plain;
  strip_symbols(text);
  if (text.starts_with('(') && text.ends_with(')')) {
    text = text.substr(1, text.size() - 2);
    plain = "-";
  } else if (take_prefix(text, {"-", "−", "–"})) {
    plain = "-";
  } else {
    take_prefix(text, {"+"});
  }
  strip_symbols(text);
  if (!take_whole_part(text, decimal, plain)) return std::nullopt;
  if (text.starts_with(decimal)) {
    plain += '.';
    text.remove_prefix(1);
  } else if (!text.empty() && text.front() != 'e' && text.front() != 'E') {
    return std::nullopt;
  }
  return parse_plain(plain += text);
}

bool is_withheld_marker(std::string_view text) {
  if (text.size() > 14) return false;
  const std::string word = fold(text);
  // Eurostat writes ":" for a missing value, and adds the flag c if it is confidential or u if it is unreliable.
  if (word.starts_with(": ")) return word.find_first_of("cu") != std::string::npos;
  return is_among(word, "|(d)|(s)|(l)|(t)|(c)|[c]|[u]|[low]|suppressed|unreliable|confidential|withheld|*|**|***|");
}

bool is_missing_marker(std::string_view text) {
  if (text.empty() || text == "NA") return true;
  if (text.size() == 2 && text[0] == '.' && text[1] >= 'a' && text[1] <= 'z') return true;  // Stata's .a to .z
  if (text.size() > 14) return false;
  constexpr std::string_view kMarkers =
      "|:|.|..|...|--|#nv|na|n/a|n.a.|n.a|n.d.|nan|-nan|#n/a|#na|#null!|null|none|<na>|(na)|(nm)|(x)|(z)|[x]|[z]|"
      "missing|not applicable|not available|no data|";
  return is_among(fold(text), kMarkers) || is_withheld_marker(text) || split_flag(text).value == ":";
}

Flagged split_flag(std::string_view text) {
  const std::size_t last = text.find_last_of("0123456789:%");
  if (last == std::string_view::npos || last + 1 == text.size()) return {text, {}};
  const Flagged parts{text.substr(0, last + 1), trim(text.substr(last + 1))};
  std::string_view letters = parts.flag;
  if (letters.find_first_not_of('*') == std::string_view::npos || is_among(letters, "|†|‡|(Unreliable)|")) return parts;
  const bool bracketed = letters.size() > 2 && (letters.starts_with('(') || letters.starts_with('[')) &&
                         (letters.ends_with(')') || letters.ends_with(']'));
  if (bracketed) letters = letters.substr(1, letters.size() - 2);
  if (letters.ends_with("@C") || letters.ends_with("@N")) letters.remove_suffix(2);
  // A flag must not be confused with a unit of measure, as in "5 kg". Eurostat's flags use a few letters in
  // alphabetical order, which rules out most units; "bn", "cr" and "in" are ruled out by name.
  const std::string flags = letters.size() == 1 && is_among(letters, "|P|R|E|") ? fold(letters) : std::string(letters);
  const bool are_flags = flags.find_first_not_of("bcdefinprsuz") == std::string::npos &&
                         !is_among(flags, "|bn|cr|in|") &&
                         std::ranges::adjacent_find(flags, std::greater_equal{}) == flags.end();
  const bool stands_apart = bracketed || text[last + 1] == ' ' || is_among(flags, "|p|r|");
  return are_flags && stands_apart ? parts : Flagged{text, {}};
}

bool looks_like_missing_code(double value) {
  if (value > -99 || value != std::floor(value)) return false;
  return exact_text(-value).find_first_not_of('9') == std::string::npos;
}

DecimalClue decimal_clue(std::string_view text) {
  text = split_flag(text).value;
  const auto with_point = parse_number(text, '.');
  const auto with_comma = parse_number(text, ',');
  if (with_point && with_comma) return *with_point == *with_comma ? DecimalClue::none : DecimalClue::ambiguous;
  if (with_point) return DecimalClue::point;
  return with_comma ? DecimalClue::comma : DecimalClue::not_a_number;
}

}  // namespace synthctl
