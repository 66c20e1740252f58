#include "panel/time_parser.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>

#include "numerics/vectors.hpp"
#include "panel/number.hpp"

namespace synthctl {
namespace {

// The months' names in English, German, French and Spanish, each after a space. A word names a month if it has three or
// more letters and starts a name of only that month.
constexpr std::array<std::string_view, 12> kMonths{" january janvier enero",
                                                   " february février febrero",
                                                   " march märz mrz mars marzo",
                                                   " april avril abril",
                                                   " may mai mayo",
                                                   " june juni juin junio",
                                                   " july juli juillet julio",
                                                   " august août agosto",
                                                   " september septembre septiembre",
                                                   " october oktober octobre octubre",
                                                   " november novembre noviembre",
                                                   " december dezember décembre diciembre"};

bool is_word_byte(char letter) { return is_letter(letter) || (letter & '\x80') != 0; }

// A period's text as a pattern with one letter for each token, and the tokens' values. Y is four digits, n is one or
// two digits, B is a month's name, and ? is anything unknown. The letters h, q, m and w are words for half-year,
// quarter, month and week. "Apr 30, 2012" has the pattern BnY and the values 4, 30 and 2012.
struct Tokens {
  std::string shape;
  std::vector<int> values;

  void add(char kind, int value) {
    shape += kind;
    values.push_back(value);
  }

  void add_word(std::string_view word) {
    // These prefixes and suffixes add nothing, as in "FY2012", "X1990" and "April 1st".
    if (is_among(word, "|yr|fy|cy|x|y|st|nd|rd|th|er|")) return;
    const auto starts_so = [start = " " + std::string(word)](std::string_view names) {
      return names.find(start) != std::string_view::npos;
    };
    if (word.size() >= 3 && std::ranges::count_if(kMonths, starts_so) == 1) {
      return add('B', static_cast<int>(std::ranges::find_if(kMonths, starts_so) - kMonths.begin()) + 1);
    }
    if (is_among(word, "|q|t|k|qtr|quarter|quartal|trimestre|")) return add('q', 0);
    if (is_among(word, "|m|mm|month|")) return add('m', 0);
    if (is_among(word, "|w|wk|week|kw|")) return add('w', 0);
    add(is_among(word, "|h|s|") ? 'h' : '?', 0);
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

// Cuts a trailing "13:30", "T13:30:00Z" or "1:30:00 pm" off a folded date, and returns it as a fraction of the day.
// Returns 0 if there is no time of day, and nothing if it is invalid. A time zone is ignored.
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
  if (*minute != std::floor(*minute)) return std::nullopt;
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
    case 'w': return part_of_year(TimeKind::week, year, index);
    case 'h': return part_of_year(TimeKind::half_year, year, index);
    case 'q': return part_of_year(TimeKind::quarter, year, index);
    case 'm': return part_of_year(TimeKind::month, year, index);
    default: return std::nullopt;
  }
}

// Parses a month written as 08.2011. It must be tried before numbers, because as the number 8.2011 it would sort by
// month first and by year second.
std::optional<Time> dotted_month(std::string_view text) {
  if (text.size() < 6 || text.size() > 7 || text[text.size() - 5] != '.') return std::nullopt;
  const Tokens tokens = tokenise(text);
  if (tokens.shape != "nY" || !is_digit(text.front()) || tokens.values[1] < 1700 || tokens.values[1] > 2200) {
    return std::nullopt;
  }
  return part_of_year(TimeKind::month, tokens.values[1], tokens.values[0]);
}

// Interprets every pattern but nnY, in which either the day or the month may come first.
std::optional<Time> unambiguous_time(const Tokens& tokens, double clock) {
  const auto& [shape, at] = tokens;
  if (shape == "Ynn" || shape == "YBn") return date_at(at[0], at[1], at[2], clock);
  if (shape == "nBY") return date_at(at[2], at[1], at[0], clock);
  if (shape == "BnY") return date_at(at[2], at[0], at[1], clock);
  if (shape == "Y") return Time{TimeKind::number, static_cast<double>(at[0])};
  if (shape == "Yn" || shape == "YB") return part_of_year(TimeKind::month, at[0], at[1]);
  if (shape == "nY" || shape == "BY") return part_of_year(TimeKind::month, at[1], at[0]);
  // A span of months, such as Jan-Mar 2019 or Apr 2018-Mar 2019, goes by its last month.
  if (shape == "BBY" || shape == "BYBY") return part_of_year(TimeKind::month, at.back(), at[at.size() - 2]);
  if (shape.size() != 3) return std::nullopt;
  if (shape[0] == 'Y' && shape[2] == 'n') return numbered_part(shape[1], at[0], at[2]);
  if (shape.ends_with("nY")) return numbered_part(shape[0], at[2], at[1]);
  if (shape == "Ynq") return numbered_part('q', at[0], at[1]);
  if (shape == "nqY") return numbered_part('q', at[2], at[0]);
  return std::nullopt;
}

// Parses a fiscal year, written as 1991-92, 1991/92 or 1991-1992.
std::optional<Time> fiscal_year(const Tokens& tokens, std::string_view text) {
  if (tokens.shape != "Yn" && tokens.shape != "YY") return std::nullopt;
  const Index separator = text.find_last_not_of("0123456789 ");
  const int next = tokens.values[0] + 1;
  const bool follows = tokens.shape == "YY" ? tokens.values[1] == next
                                            : tokens.values[1] == next % 100 && is_digit(text[text.size() - 2]);
  if (!follows || (separator != std::string_view::npos && text[separator] == '.')) return std::nullopt;
  return part_of_year(TimeKind::fiscal_year, tokens.values[0], 1);
}

// Returns where the last remark after a period starts, or the text's size if there is none. A remark is text in
// brackets, a footnote's sign, or a word such as "provisional".
Index start_of_mark(std::string_view text) {
  if (text.ends_with(')') || text.ends_with(']')) return std::min(text.find_last_of("(["), text.size());
  for (const std::string_view sign :
       {"*", "†", "‡", "§", "⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹", "ᵖ", "ʳ", "ᵉ"}) {
    if (text.ends_with(sign)) return text.size() - sign.size();
  }
  // US agencies write a footnote as in "2020 1/".
  if (text.size() > 6 && text.ends_with('/') && text[text.size() - 3] == ' ') return text.size() - 2;
  Index word = text.size();
  while (word > 0 && (is_letter(text[word - 1]) || text[word - 1] == '.')) --word;
  constexpr std::string_view kWords =
      "|p|r|e|f|provisional|prov.|preliminary|prelim.|revised|rev.|estimate|estimated|est|est.|forecast|";
  return is_among(fold(text.substr(word)), kWords) ? word : text.size();
}

// Removes the words with which agencies introduce a period, as in "Year ending Dec 2019" or "Week commencing 6 Jan
// 2020", from a folded text. What remains names the period.
void remove_introduction(std::string& text) {
  constexpr std::string_view kIntroductions =
      "|year|years|year ending|year ended|year end|year to|ye|fye|12 months to|12 months ending|12 months ended|"
      "calendar year|financial year|fiscal year|financial year ending|fiscal year ending|school year|academic year|"
      "quarter ending|quarter ended|3 months to|month ending|month of|week ending|week ended|week commencing|"
      "week beginning|week starting|week of|w/c|w/e|mid|end|end of|as of|as at|stichtag|stand|jahr|année|año|";
  for (Index end = std::min<Index>(text.size(), 24); end-- > 2;) {
    if ((text[end] != ' ' && text[end] != '-' && text[end] != '_') || !is_among(text.substr(0, end), kIntroductions))
      continue;
    text.erase(0, end + 1);
    break;
  }
  if (const Index word = text.find(" to "); word != std::string::npos) text.replace(word, 4, "-");
  if (text.size() == 8 && text.ends_with("jj00")) text.resize(4);  // Statistics Netherlands writes a year so.
}

// Parses a period from which any remarks have been removed.
TimeReading parse_unmarked(std::string_view text, char decimal) {
  if (const auto month = dotted_month(text)) return {.day_first = month, .month_first = month};
  // pandas writes a week by its first and last day, as 2020-01-06/2020-01-12.
  if (text.size() == 21 && text[10] == '/') text = text.substr(0, 10);
  auto number = parse_plain(text);
  // A spreadsheet may give a year a thousands separator, as in 1,990, or in 1.990 beside decimal commas.
  if (!number || (decimal == ',' && text.size() == 5 && text[1] == '.')) {
    number = is_digit(text.front()) && is_digit(text.back()) ? parse_number(text, decimal) : std::nullopt;
    if (!number && decimal == '.' && is_digit(text.front()) && is_digit(text.back())) number = parse_number(text, ',');
  }
  if (number) {
    if (!(std::abs(*number) < 1e15)) return {};
    const Time time = dotted_month(exact_text(*number)).value_or(Time{TimeKind::number, *number + 0.0});
    return {.day_first = time, .month_first = time};
  }
  std::string folded = fold(text);
  if (const Index dash = folded.find("–"); dash != std::string::npos) folded.replace(dash, 3, "-");
  remove_introduction(folded);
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
  reading.fiscal = reading.short_year ? std::nullopt : fiscal_year(tokens, folded);
  if (!reading.is_time()) reading.day_first = reading.month_first = reading.fiscal;
  return reading;
}

}  // namespace

TimeReading parse_time(std::string_view text, char decimal) {
  text = trim(text.substr(0, text.find(" [YR")));  // The World Bank writes "1990 [YR1990]".
  if (text.empty() || text.size() > 100) return {};
  std::string_view bare = text;
  for (Index mark = start_of_mark(bare); mark > 0 && mark < bare.size(); mark = start_of_mark(bare)) {
    bare = trim(bare.substr(0, mark));
  }
  TimeReading reading = parse_unmarked(bare, decimal);
  if (bare.size() == text.size() || !reading.is_time()) return reading;
  reading.mark = trim(text.substr(bare.size()));
  if (!reading.day_first || reading.day_first->kind != TimeKind::number) return reading;
  if (reading.day_first->start < 1000) return {};  // A small number with a remark, such as "1 (low)", is a category.
  // What looked like a remark may be a part of the period: "2020 (Q1)" is a quarter.
  const std::string inside = join(words_in(reading.mark), " ");
  const TimeReading part = parse_unmarked(fmt::format("{} {}", bare, inside), decimal);
  const bool is_part =
      std::ranges::any_of(inside, is_letter) && part.day_first && part.day_first->kind != TimeKind::number;
  return is_part ? part : reading;
}

bool looks_like_time(std::string_view text) {
  const TimeReading reading = parse_time(text);
  const Time found = reading.day_first.value_or(Time{TimeKind::date});
  return reading.is_time() && (found.kind != TimeKind::number || (found.start >= 1500 && found.start <= 2200));
}

std::optional<TimeKind> part_named(std::string_view column) {
  constexpr std::array<std::pair<TimeKind, std::string_view>, 5> kNames{{
      {TimeKind::half_year, "|half|semester|halbjahr|semestre|"},
      {TimeKind::quarter, "|q|qtr|quarter|quartal|trimestre|"},
      {TimeKind::month, "|m|mo|mon|mth|month|monat|mois|mes|"},
      {TimeKind::week, "|w|wk|week|isoweek|kw|woche|semaine|semana|"},
      {TimeKind::date, "|day|tag|jour|día|dia|"},
  }};
  for (const std::string& word : words_in(column)) {
    for (const auto& [kind, names] : kNames) {
      if (is_among(word, names)) return kind;
    }
  }
  return std::nullopt;
}

bool is_annual_mean(std::string_view text) {
  return text.size() > 3 && is_among(fold(text.substr(text.size() - 3)), "|m13|q05|s03|");
}

}  // namespace synthctl
