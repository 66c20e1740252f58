#include "panel/time_codes.hpp"

#include <algorithm>
#include <set>

#include "panel/number.hpp"

namespace synthctl {
namespace {

using YearPart = std::pair<int, int>;

bool is_year(double number) { return number >= 1000 && number < 2201; }

// Splits "20189" or "2018.9" into the year 2018 and the part 9.
std::optional<YearPart> split_code(std::string_view text) {
  if (text.size() < 5) return std::nullopt;
  const std::string_view rest = text.substr(text[4] == '.' ? 5 : 4);
  const auto year = parse_plain(text.substr(0, 4));
  if (!year || !is_year(*year) || rest.empty() || rest.size() > 2 || !std::ranges::all_of(rest, is_digit)) {
    return std::nullopt;
  }
  return YearPart{static_cast<int>(*year), static_cast<int>(parse_plain(rest).value_or(0))};
}

// Guesses what the parts count: half-years if they go up to 2, quarters up to 4, months up to 12, and otherwise weeks.
TimeKind kind_by_largest_part(const std::vector<YearPart>& codes) {
  const int largest = std::ranges::max(codes, {}, &YearPart::second).second;
  if (largest > 4) return largest > 12 ? TimeKind::week : TimeKind::month;
  return largest > 2 ? TimeKind::quarter : TimeKind::half_year;
}

std::optional<Times> as_parts(const std::vector<YearPart>& codes, TimeKind kind) {
  Times times;
  for (const auto& [year, part] : codes) {
    const auto time = part_of_year(kind, year, part);
    if (!time) return std::nullopt;
    times.push_back(*time);
  }
  return times;
}

// Accepts the codes as periods only if they run through a yearly cycle: two thirds of them must be followed by the next
// period, and at least once across a new year. Plain counts and decimal years fail that test.
std::optional<Times> as_cycle(const std::vector<YearPart>& codes) {
  const auto times = as_parts(codes, kind_by_largest_part(codes));
  if (!times) return std::nullopt;
  std::set<double> starts;
  for (const Time& time : *times) starts.insert(time.start);
  Index followed = 0;
  bool turns_year = false;
  for (Index k = 0; k < codes.size(); ++k) {
    if (!starts.contains((*times)[k].end())) continue;
    ++followed;
    turns_year |= year_and_part((*times)[k].kind, (*times)[k].end()).first != codes[k].first;
  }
  return turns_year && 3 * followed >= 2 * (codes.size() - 1) ? times : std::nullopt;
}

// Splits each number so that number * shift = year * base + part. With shift 10 and base 10, 2019.4 gives 2019 and 4.
// Returns nothing if some number does not split that way.
std::optional<std::vector<YearPart>> split_numbers(Values numbers, double shift, int base) {
  std::vector<YearPart> codes;
  for (const double number : numbers) {
    const double whole = std::round(number * shift);
    if (std::abs(number * shift - whole) > 1e-6 || !is_year(whole / base)) return std::nullopt;
    codes.emplace_back(static_cast<int>(whole) / base, static_cast<int>(whole) % base);
  }
  return codes;
}

std::optional<Times> as_dates(const std::vector<YearPart>& codes) {
  Times times;
  for (const auto& [year, rest] : codes) {
    const auto day = day_number({year, rest / 100, rest % 100});
    if (!day) return std::nullopt;
    times.push_back({TimeKind::date, *day});
  }
  return times;
}

}  // namespace

std::optional<Times> decode_numbers(Values numbers) {
  if (const auto codes = split_numbers(numbers, 1, 10'000)) return as_dates(*codes);
  if (const auto codes = split_numbers(numbers, 1, 100)) {
    const TimeKind kind = kind_by_largest_part(*codes);
    // 201901 to 201904 followed by 202001 may be quarters, or the first months of each year, so the numbers are not
    // decoded.
    if (kind < TimeKind::month && as_cycle(*codes)) return std::nullopt;
    return as_parts(*codes, std::max(kind, TimeKind::month));
  }
  for (const auto& [shift, base] : {std::pair{1, 10}, {10, 10}, {100, 100}}) {
    if (const auto codes = split_numbers(numbers, shift, base)) return as_cycle(*codes);
  }
  return std::nullopt;
}

std::optional<Times> decode_unpadded(const Names& texts, bool widths_differ) {
  std::vector<YearPart> codes;
  for (const std::string& text : texts) {
    const auto code = split_code(text);
    if (!code || code->second == 0 || (text[4] == '.') != (texts.front()[4] == '.')) return std::nullopt;
    codes.push_back(*code);
  }
  if (!widths_differ) return as_cycle(codes);
  const auto [shortest, longest] = std::ranges::minmax_element(texts, {}, &std::string::size);
  if (shortest->size() == longest->size()) return std::nullopt;
  if (texts.front()[4] != '.') return as_parts(codes, std::max(kind_by_largest_part(codes), TimeKind::month));
  // Months written as 2018.01 to 2018.12 may show October as 2018.1, but are in order as numbers and need no decoding
  // here. Decimal years such as 2018.25 and 2018.5 also differ in width, and fail the test of the cycle.
  const auto is_padded = [](const std::string& text) { return text[5] == '0'; };
  return std::ranges::any_of(texts, is_padded) ? std::nullopt : as_cycle(codes);
}

std::optional<Time> decode_unpadded(std::string_view text, TimeKind kind) {
  const auto code = split_code(text);
  return code ? part_of_year(kind, code->first, code->second) : std::nullopt;
}

bool are_years(Values numbers) {
  if (!std::ranges::all_of(numbers, is_year)) return false;
  // No period of the calendar is a tenth of a year, so 2019.1, 2019.2, ... are codes. Among tenths, only .0 and .5 are
  // fractions of a year.
  const auto tenths = split_numbers(numbers, 10, 10);
  return !tenths || std::ranges::all_of(*tenths, [](const YearPart& code) { return code.second % 5 == 0; });
}

}  // namespace synthctl
