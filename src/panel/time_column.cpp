#include "panel/time_column.hpp"

#include <algorithm>

namespace synthctl {
namespace {

// Recognises Stata's weeks in a text file. They are spelt like 2020w5, with no leading zero, and go from week 52 to
// week 1 even in a year that has an ISO week 53.
bool are_stata_weeks(const Names& texts, const Times& sorted) {
  const auto is_spelt_so = [](const std::string& text) { return text.size() > 5 && text[4] == 'w' && text[5] != '0'; };
  const auto part = [](const Time& time) { return year_and_part(TimeKind::week, time.start).second; };
  const auto skips_week_53 = [&](const Time& time, const Time& next) {
    return part(time) == 52 && part(next) == 1 && next.start - time.start == 14;
  };
  return sorted.front().kind == TimeKind::week && std::ranges::all_of(texts, is_spelt_so) &&
         std::ranges::count(sorted, 53, part) == 0 && std::ranges::adjacent_find(sorted, skips_week_53) != sorted.end();
}

// Whether the remark after a period is only a footnote's sign or a word such as "provisional". Other remarks, such as
// "(partial)", may mean that the figures measure something else.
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
  parsed_.push_back({std::move(reading), line});
  return texts_.add(text);
}

std::string TimeColumn::quote_with_line(const Panel& panel, Index text) const {
  return fmt::format("{} ({} {})", in_quotes(texts_.texts()[text]), panel.line_word, parsed_[text].line);
}

// Decides whether the day or the month comes first, from dates such as 30/04/2012 that have only one reading. Throws if
// the dates contradict each other or the spec, or if the order matters and nothing settles it.
void TimeColumn::settle_date_order(Panel& panel) const {
  std::optional<DateOrder>& order = panel.axis.date_order;
  const bool given = order.has_value();
  std::optional<Index> ambiguous;
  for (Index i = 0; i < parsed_.size(); ++i) {
    const TimeReading& reading = parsed_[i].reading;
    if (reading.is_ambiguous() && !ambiguous) ambiguous = i;
    if (reading.day_first && reading.month_first) continue;
    const DateOrder needed = reading.day_first ? DateOrder::day_first : DateOrder::month_first;
    if (order && order != needed) {
      fail("{}: the date {} has the {} first, unlike {}. Write all dates in one way.", panel.source,
           quote_with_line(panel, i), reading.day_first ? "day" : "month", given ? "read.date_order" : "earlier dates");
    }
    order = needed;
  }
  if (ambiguous && !order) {
    fail(
        "{}: in the date {} the day could come first or the month, and no other date settles it. Set read.date_order "
        "to \"dmy\" or \"mdy\".",
        panel.source, quote_with_line(panel, *ambiguous));
  }
  if (order && !given)
    panel.notes.emplace_back(order == DateOrder::day_first ? "dates: day first" : "dates: month first");
}

// Returns the period that each spelling stands for. Throws if they are not all of one kind.
Times TimeColumn::interpret_spellings(Panel& panel) const {
  TimeCode& code = panel.axis.code;
  const Names& texts = texts_.texts();
  // KeyColumns joined a year to a column of numbers whose name does not say what they count, so their cycle must show
  // it.
  if (code == TimeCode::year_dot_part) {
    code = TimeCode::plain;
    if (auto times = decode_unpadded(texts, false)) return *times;
    fail(
        "{}: the parts of the year in {} could be quarters, months or weeks. Name the column so, or write them like "
        "Q1, M01 or W01.",
        panel.source, in_quotes(panel.time_column()));
  }
  if (auto times = code == TimeCode::plain ? decode_unpadded(texts, true) : std::nullopt) {
    code = texts.front()[4] == '.' ? TimeCode::year_dot_part : TimeCode::year_then_part;
    panel.notes.push_back(fmt::format("periods: {} is {}", printable(texts.front()), times->front().label()));
    return *times;
  }
  const bool fiscal = size() > 1 && std::ranges::all_of(parsed_, [](const ParsedSpelling& parsed) {
                        return parsed.reading.fiscal.has_value();
                      });
  Times times;
  for (const auto& [reading, line] : parsed_) {
    times.push_back(
        (fiscal ? reading.fiscal : reading.under(panel.axis.date_order.value_or(DateOrder::day_first))).value());
    if (times.back().kind != times.front().kind) {
      const auto keeping = [](const Time& time) {
        return fmt::format(R"("read": {{"periods": "{}"}})", time_kind_names()[static_cast<Index>(time.kind)]);
      };
      fail(
          "{}: the periods mix {} ({}) and {} ({}, {} {}). Keep one kind, with {} or with {}; or write them all in one "
          "way.",
          panel.source, plural_name(times.front().kind), in_quotes(texts.front()), plural_name(times.back().kind),
          in_quotes(texts[times.size() - 1]), panel.line_word, line, keeping(times.front()), keeping(times.back()));
    }
  }
  // Codes such as 20189 and 201810 get here if some week is not an ISO week, such as week 0. They are refused, because
  // as plain numbers they would be out of order.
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
        panel.source, quote_with_line(panel, 0));
  }
  return times;
}

void TimeColumn::report_marks(Panel& panel) const {
  Names harmless;
  Names others;
  for (Index i = 0; i < size(); ++i) {
    const std::string& mark = parsed_[i].reading.mark;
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
  const Times times = interpret_spellings(panel);
  Times& sorted = panel.axis.times = times;
  std::ranges::sort(sorted, {}, &Time::start);
  sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
  if (are_stata_weeks(texts_.texts(), sorted)) panel.axis.code = TimeCode::stata_weeks;
  if (panel.axis.code == TimeCode::stata_weeks) panel.notes.emplace_back("weeks: Stata's, 52 in a year from 1 January");
  report_marks(panel);
  if (std::ranges::any_of(parsed_, [](const ParsedSpelling& parsed) { return parsed.reading.short_year; })) {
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
