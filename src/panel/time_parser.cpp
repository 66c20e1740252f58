#include "panel/time_parser.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "panel/number.hpp"

namespace synthctl {
namespace {

// In English, German and French. Any start of three letters or more will do, if only one month has it.
constexpr std::array<std::string_view, 12> kMonths{" january janvier",
                                                   " february février",
                                                   " march märz mrz mars",
                                                   " april avril",
                                                   " may mai",
                                                   " june juni juin",
                                                   " july juli juillet",
                                                   " august août",
                                                   " september septembre",
                                                   " october oktober octobre",
                                                   " november novembre",
                                                   " december dezember décembre"};

bool is_word_byte(char letter) { return is_letter(letter) || (letter & '\x80') != 0; }

// The text as a shape, one letter per token, and the tokens' values:
// Y four digits, n one or two digits, B a month's name, and the letters h, q, m and w for themselves.
struct Tokens {
  std::string shape;
  std::vector<int> values;

  void add(char kind, int value) {
    shape += kind;
    values.push_back(value);
  }

  void add_word(std::string_view word) {
    if (word == "yr" || word == "fy" || word == "x" || word == "y" || word == "st" || word == "nd" || word == "rd" ||
        word == "th") {
      return;
    }
    const auto starts_so = [start = " " + std::string(word)](std::string_view names) {
      return names.find(start) != std::string_view::npos;
    };
    if (word.size() >= 3 && std::ranges::count_if(kMonths, starts_so) == 1) {
      return add('B', static_cast<int>(std::ranges::find_if(kMonths, starts_so) - kMonths.begin()) + 1);
    }
    if (word == "t") word = "q";  // trimestre
    add(word == "h" || word == "q" || word == "m" || word == "w" ? word[0] : '?', 0);
  }
};

Tokens tokenise(std::string_view text) {
  Tokens tokens;
  while (!text.empty()) {
    const auto belongs = is_digit(text.front()) ? is_digit : is_word_byte;
    std::size_t length = 0;
    while (length < text.size() && belongs(text[length])) ++length;
    if (length == 0) {
      if (std::string_view(" -/.,:_").find(text.front()) == std::string_view::npos) tokens.add('?', 0);
      length = 1;
    } else if (!is_digit(text.front())) {
      tokens.add_word(text.substr(0, length));
    } else if (length == 3 || length > 4) {
      tokens.add('?', 0);
    } else {
      tokens.add(length == 4 ? 'Y' : 'n', static_cast<int>(parse_plain(text.substr(0, length)).value_or(0)));
    }
    text.remove_prefix(length);
  }
  return tokens;
}

// Cuts a trailing "13:30", "T13:30:00Z" or "1:30:00 pm" off a date, and returns it as a fraction of the day.
std::optional<double> take_clock(std::string& text) {
  const std::size_t colon = text.find(':');
  if (colon == std::string::npos || colon < 8) return 0.0;
  const std::size_t start = text.find_last_not_of("0123456789", colon - 1);
  if (start == std::string::npos) return std::nullopt;
  const std::size_t end = text.find_first_not_of("0123456789:.", colon);
  const Names parts = split(text.substr(start + 1, end - start - 1), ':');
  const std::string_view suffix = end == std::string::npos ? "" : trim(std::string_view(text).substr(end));
  auto hour = parse_plain(parts[0]);
  const auto minute = parse_plain(parts[1]);
  const auto second = parts.size() > 2 ? parse_plain(parts[2]) : 0.0;
  const bool twelve_hours = suffix == "am" || suffix == "pm";
  const bool zone = suffix.empty() || suffix == "z" || suffix == "utc" || suffix[0] == '+' || suffix[0] == '-';
  if (!hour || !minute || !second || *hour > 23 || *minute > 59 || *second >= 60 || !(zone || twelve_hours)) {
    return std::nullopt;
  }
  if (twelve_hours) hour = std::fmod(*hour, 12) + (suffix == "pm" ? 12 : 0);
  text.resize(start);
  return (*hour * 3600 + *minute * 60 + std::floor(*second)) / 86400;
}

std::optional<Time> date_at(int year, int month, int day, double clock) {
  const auto number = year == 0 ? std::nullopt : day_number({year, month, day});
  return number ? std::optional(Time{TimeKind::date, *number + clock}) : std::nullopt;
}

std::optional<Time> numbered_part(char letter, int year, int index) {
  switch (letter) {
    case 'w': return iso_week(year, index);
    case 'h': return part_of_year(TimeKind::half_year, year, index);
    case 'q': return part_of_year(TimeKind::quarter, year, index);
    case 'm': return part_of_year(TimeKind::month, year, index);
    default: return std::nullopt;
  }
}

// 08.2011 would also pass for a number, and all Januaries would then sort first.
std::optional<Time> dotted_month(std::string_view text) {
  if (text.size() < 6 || text.size() > 7 || text[text.size() - 5] != '.') return std::nullopt;
  const Tokens tokens = tokenise(text);
  if (tokens.shape != "nY" || !is_digit(text.front()) || tokens.values[1] < 1700 || tokens.values[1] > 2200) {
    return std::nullopt;
  }
  return part_of_year(TimeKind::month, tokens.values[1], tokens.values[0]);
}

// Every shape but nnY, whose order is open.
std::optional<Time> unambiguous_time(const Tokens& tokens, double clock) {
  const auto& [shape, at] = tokens;
  if (shape == "Ynn" || shape == "YBn") return date_at(at[0], at[1], at[2], clock);
  if (shape == "nBY") return date_at(at[2], at[1], at[0], clock);
  if (shape == "BnY") return date_at(at[2], at[0], at[1], clock);
  if (shape == "Y") return Time{TimeKind::number, static_cast<double>(at[0])};
  if (shape == "Yn" || shape == "YB") return part_of_year(TimeKind::month, at[0], at[1]);
  if (shape == "nY" || shape == "BY") return part_of_year(TimeKind::month, at[1], at[0]);
  if (shape.size() != 3) return std::nullopt;
  if (shape[0] == 'Y' && shape[2] == 'n') return numbered_part(shape[1], at[0], at[2]);
  if (shape.ends_with("nY")) return numbered_part(shape[0], at[2], at[1]);
  if (shape == "nqY") return numbered_part('q', at[2], at[0]);
  return std::nullopt;
}

}  // namespace

TimeReading parse_time(std::string_view text, char decimal) {
  text = trim(text);
  if (text.empty() || text.size() > 64) return {};
  if (const auto month = dotted_month(text)) return {month, month};
  if (text.size() == 21 && text[10] == '/') text = text.substr(0, 10);  // pandas writes a week as first/last day
  auto number = parse_plain(text);
  if (!number || (decimal == ',' && text.size() == 5 && text[1] == '.')) {  // a year with a thousands separator
    number = is_digit(text.front()) && is_digit(text.back()) ? parse_number(text, decimal) : std::nullopt;
    if (!number && decimal == '.' && is_digit(text.front()) && is_digit(text.back())) number = parse_number(text, ',');
  }
  if (number) {
    if (!(std::abs(*number) < 1e15)) return {};
    const Time time = dotted_month(exact_text(*number)).value_or(Time{TimeKind::number, *number + 0.0});
    return {time, time};
  }
  std::string folded = fold(text.substr(0, text.find(" [")));  // the World Bank's "1990 [YR1990]"
  const auto clock = take_clock(folded);
  if (!clock) return {};
  Tokens tokens = tokenise(folded);
  TimeReading reading;
  if (tokens.shape == "nnn" || tokens.shape == "nBn" || tokens.shape == "Bn" || tokens.shape == "Bnn") {
    reading.short_year = true;
    tokens.shape.back() = 'Y';
    tokens.values.back() += tokens.values.back() < 30 ? 2000 : 1900;
  }
  if (tokens.shape == "nnY") {
    reading.day_first = date_at(tokens.values[2], tokens.values[1], tokens.values[0], *clock);
    reading.month_first = date_at(tokens.values[2], tokens.values[0], tokens.values[1], *clock);
  } else {
    reading.day_first = reading.month_first = unambiguous_time(tokens, *clock);
  }
  return reading;
}

}  // namespace synthctl
