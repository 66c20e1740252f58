#include "panel/time_column.hpp"

#include <algorithm>

namespace synthctl {
namespace {

// Stata writes 2020w51. Its years have 52 weeks, also those that have 53 by ISO.
bool are_stata_weeks(const Names& texts, const Times& sorted) {
  const auto is_spelt_so = [](const std::string& text) { return text.size() > 5 && text[4] == 'w' && text[5] != '0'; };
  const auto part = [](const Time& time) { return year_and_part(TimeKind::week, time.start).second; };
  const auto skips_week_53 = [&](const Time& time, const Time& next) {
    return part(time) == 52 && part(next) == 1 && next.start - time.start == 14;
  };
  return sorted.front().kind == TimeKind::week && std::ranges::all_of(texts, is_spelt_so) &&
         std::ranges::count(sorted, 53, part) == 0 && std::ranges::adjacent_find(sorted, skips_week_53) != sorted.end();
}

// A footnote, or a word on how final the figures are. Others, such as "(partial)", may change what they measure.
bool is_harmless_mark(const std::string& mark) {
  return std::ranges::all_of(words_in(mark), [](const std::string& word) {
    return word.size() == 1 || (word.size() == 2 && is_digit(word[0])) || !(is_letter(word[0]) || is_digit(word[0])) ||
           is_among(word, "|provisional|prov|preliminary|prelim|revised|rev|final|estimate|estimated|est|note|");
  });
}

}  // namespace

std::optional<Index> TimeColumn::add_new(std::string_view text, char decimal, Index line) {
  TimeReading reading = parse_time(text, decimal);
  if (!reading.is_time()) return std::nullopt;
  seen_.push_back({std::move(reading), line});
  return texts_.add(text);
}

std::string TimeColumn::shown(const Panel& panel, Index text) const {
  return fmt::format("{} ({} {})", in_quotes(texts_.texts()[text]), panel.line_word, seen_[text].line);
}

void TimeColumn::settle_date_order(Panel& panel) const {
  std::optional<DateOrder>& order = panel.axis.date_order;
  const bool given = order.has_value();
  std::optional<Index> ambiguous;
  for (Index i = 0; i < seen_.size(); ++i) {
    const TimeReading& reading = seen_[i].reading;
    if (reading.is_ambiguous() && !ambiguous) ambiguous = i;
    if (reading.day_first && reading.month_first) continue;
    const DateOrder needed = reading.day_first ? DateOrder::day_first : DateOrder::month_first;
    if (order && order != needed) {
      fail("{}: the date {} has the {} first, unlike {}. Write all dates in one way.", panel.source, shown(panel, i),
           reading.day_first ? "day" : "month", given ? "read.date_order" : "earlier dates");
    }
    order = needed;
  }
  if (ambiguous && !order) {
    fail(
        "{}: in the date {} the day could come first or the month, and no other date settles it. Set read.date_order "
        "to \"dmy\" or \"mdy\".",
        panel.source, shown(panel, *ambiguous));
  }
  if (order && !given)
    panel.notes.emplace_back(order == DateOrder::day_first ? "dates: day first" : "dates: month first");
}

Times TimeColumn::meanings(Panel& panel) const {
  TimeCode& code = panel.axis.code;
  const Names& texts = texts_.texts();
  if (code == TimeCode::year_dot_part) {  // two columns were joined, and the name of the second told nothing
    code = TimeCode::plain;
    if (auto times = decode_unpadded(texts, false)) return *times;
    fail(
        "{}: the parts of the year in {} could be quarters, months or weeks. Name the column so, or write them like "
        "Q1, "
        "M01 or W01.",
        panel.source, in_quotes(panel.time_column()));
  }
  if (auto times = code == TimeCode::plain ? decode_unpadded(texts, true) : std::nullopt) {
    code = texts.front()[4] == '.' ? TimeCode::year_dot_part : TimeCode::year_then_part;
    panel.notes.push_back(fmt::format("periods: {} is {}", printable(texts.front()), times->front().label()));
    return *times;
  }
  const bool fiscal =
      size() > 1 && std::ranges::all_of(seen_, [](const Seen& seen) { return seen.reading.fiscal.has_value(); });
  Times times;
  for (const auto& [reading, line] : seen_) {
    times.push_back(
        (fiscal ? reading.fiscal : reading.under(panel.axis.date_order.value_or(DateOrder::day_first))).value());
    if (times.back().kind != times.front().kind) {
      fail("{}: the periods mix {} ({}) and {} ({}, {} {}). Write them all in one way.", panel.source,
           plural_name(times.front().kind), in_quotes(texts.front()), plural_name(times.back().kind),
           in_quotes(texts[times.size() - 1]), panel.line_word, line);
    }
  }
  // Such codes with a week 0 or 53 that ISO does not have: as numbers, they would be out of order.
  const auto has_digits = [&](Index count) {
    return std::ranges::any_of(texts, [&](const std::string& text) { return text.size() == count; });
  };
  const auto is_code = [](const std::string& text) {
    return (text.size() == 5 || text.size() == 6) && text > "19" && text < "21" && std::ranges::all_of(text, is_digit);
  };
  if (has_digits(5) && has_digits(6) && std::ranges::all_of(texts, is_code)) {
    fail(
        "{}: periods such as {} look like a year and a week, but not all are ISO weeks. Write the weeks with two "
        "digits, as in 201801.",
        panel.source, shown(panel, 0));
  }
  return times;
}

void TimeColumn::report_marks(Panel& panel) const {
  Names harmless;
  Names others;
  for (Index i = 0; i < size(); ++i) {
    const std::string& mark = seen_[i].reading.mark;
    if (!mark.empty()) (is_harmless_mark(mark) ? harmless : others).push_back(in_quotes(texts_.texts()[i]));
  }
  std::ranges::sort(others);
  if (!harmless.empty()) panel.notes.push_back("periods read without their marks: " + listing(harmless));
  if (!others.empty()) {
    warn(panel.warnings, WarningCode::marked_periods,
         "Periods with a remark were read like any other: {}. If their figures are not comparable, leave them out with "
         "\"period\".",
         listing(others, 4));
  }
}

Indices TimeColumn::settle(Panel& panel) const {
  settle_date_order(panel);
  const Times times = meanings(panel);
  Times& sorted = panel.axis.times = times;
  std::ranges::sort(sorted, {}, &Time::start);
  sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
  if (are_stata_weeks(texts_.texts(), sorted)) panel.axis.code = TimeCode::stata_weeks;
  if (panel.axis.code == TimeCode::stata_weeks) panel.notes.emplace_back("weeks: Stata's, 52 in a year from 1 January");
  report_marks(panel);
  if (std::ranges::any_of(seen_, [](const Seen& seen) { return seen.reading.short_year; })) {
    warn(panel.warnings, WarningCode::two_digit_years,
         "Years have two digits and were read as 1930 to 2029, so the data run from {} to {}. If that is wrong, write "
         "them with four.",
         sorted.front().label(), sorted.back().label());
  }
  Indices period_of;
  for (const Time& time : times) {
    period_of.push_back(
        static_cast<Index>(std::ranges::lower_bound(sorted, time.start, {}, &Time::start) - sorted.begin()));
  }
  return period_of;
}

}  // namespace synthctl
