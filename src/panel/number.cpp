#include "panel/number.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include "base/text.hpp"

namespace synthctl {
namespace {

bool take_prefix(std::string_view& text, std::initializer_list<std::string_view> prefixes) {
  for (const std::string_view prefix : prefixes) {
    if (!text.starts_with(prefix)) continue;
    text.remove_prefix(prefix.size());
    return true;
  }
  return false;
}

void strip_symbols(std::string_view& text) {
  for (const std::string_view symbol : {"$", "€", "£", "¥", "%"}) {
    if (text.starts_with(symbol) && symbol != "%") text = trim(text.substr(symbol.size()));
    if (text.ends_with(symbol)) text = trim(text.substr(0, text.size() - symbol.size()));
  }
}

// Copies the digits before the decimal mark. Groups have three digits, or two before the last as in India.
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
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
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

bool is_missing_marker(std::string_view text) {
  if (text.empty() || text == "NA") return true;
  if (text.size() == 2 && text[0] == '.' && text[1] >= 'a' && text[1] <= 'z') return true;  // Stata's .a to .z
  constexpr std::array<std::string_view, 15> kMarkers{":",  "#nv", "na",   "n/a", "n.a.", "nan",  "-nan", ".",
                                                      "..", "...", "#n/a", "#na", "null", "none", "<na>"};
  return text.size() <= 4 && std::ranges::find(kMarkers, fold(text)) != kMarkers.end();
}

DecimalClue decimal_clue(std::string_view text) {
  const auto with_point = parse_number(text, '.');
  const auto with_comma = parse_number(text, ',');
  if (with_point && with_comma) return *with_point == *with_comma ? DecimalClue::none : DecimalClue::ambiguous;
  if (with_point) return DecimalClue::point;
  return with_comma ? DecimalClue::comma : DecimalClue::not_a_number;
}

}  // namespace synthctl
