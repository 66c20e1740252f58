#include "panel/time.hpp"

#include <fmt/format.h>

#include <chrono>
#include <cmath>

namespace synthctl {
namespace {

int months_in(TimeKind kind) {
  if (kind == TimeKind::fiscal_year) return 12;
  if (kind == TimeKind::half_year) return 6;
  return kind == TimeKind::quarter ? 3 : 1;
}

// Returns the first day of a month. A month beyond 12 runs on into the following years.
double first_of(int year, int month) { return day_number({year + (month - 1) / 12, (month - 1) % 12 + 1, 1}).value(); }

// Returns the Monday of the day's week. Day 4, 5 January 1970, was a Monday.
double monday_of(double day) { return 4 + 7 * std::floor((day - 4) / 7); }

// Returns the start of the year's week 1, which ISO 8601 defines as the week that contains 4 January.
double first_monday(int year) { return monday_of(first_of(year, 1) + 3); }

}  // namespace

std::optional<double> day_number(CivilDate date) {
  if (date.year < 0 || date.year > 10'001 || date.month < 1 || date.month > 12 || date.day < 1 || date.day > 31) {
    return std::nullopt;
  }
  const auto civil = std::chrono::year{date.year} / date.month / date.day;
  if (!civil.ok()) return std::nullopt;
  return static_cast<double>(std::chrono::sys_days{civil}.time_since_epoch().count());
}

CivilDate civil_date(double day) {
  const std::chrono::year_month_day civil{std::chrono::sys_days{std::chrono::days{static_cast<int>(std::floor(day))}}};
  return {static_cast<int>(civil.year()), static_cast<int>(static_cast<unsigned>(civil.month())),
          static_cast<int>(static_cast<unsigned>(civil.day()))};
}

std::optional<Time> part_of_year(TimeKind kind, int year, int index) {
  if (year < 1 || year > 9999 || index < 1) return std::nullopt;
  if (kind == TimeKind::week) {
    const double monday = first_monday(year) + 7.0 * (index - 1);
    return monday < first_monday(year + 1) ? std::optional(Time{kind, monday}) : std::nullopt;
  }
  if (index > 12 / months_in(kind)) return std::nullopt;
  return Time{kind, first_of(year, (index - 1) * months_in(kind) + 1)};
}

std::pair<int, int> year_and_part(TimeKind kind, double day) {
  if (kind != TimeKind::week) return {civil_date(day).year, (civil_date(day).month - 1) / months_in(kind) + 1};
  const double monday = monday_of(day);
  // An ISO week belongs to the year of its Thursday.
  const int year = civil_date(monday + 3).year;
  return {year, static_cast<int>(std::lround((monday - first_monday(year)) / 7)) + 1};
}

double Time::end() const {
  if (kind == TimeKind::week) return start + 7;
  if (kind == TimeKind::date) return start + (start == std::floor(start) ? 1 : 0.5 / 86400);
  const CivilDate date = civil_date(start);
  return first_of(date.year, date.month + months_in(kind));
}

std::string Time::label() const {
  if (kind == TimeKind::number) return exact_text(start);
  const auto [year, part] = year_and_part(kind, start);
  switch (kind) {
    case TimeKind::fiscal_year: return fmt::format("{:04}-{:02}", year, (year + 1) % 100);
    case TimeKind::half_year: return fmt::format("{:04}H{}", year, part);
    case TimeKind::quarter: return fmt::format("{:04}Q{}", year, part);
    case TimeKind::month: return fmt::format("{:04}-{:02}", year, part);
    case TimeKind::week: return fmt::format("{:04}-W{:02}", year, part);
    default: break;
  }
  const long seconds = std::lround((start - std::floor(start)) * 86400);
  const std::string date = fmt::format("{:04}-{:02}-{:02}", year, part, civil_date(start).day);
  return seconds == 0 ? date
                      : fmt::format("{}T{:02}:{:02}:{:02}", date, seconds / 3600, seconds / 60 % 60, seconds % 60);
}

double Time::position() const {
  if (kind == TimeKind::number) return start;
  const auto [year, month, day] = civil_date(start);
  const double first = first_of(year, month);
  return year + (month - 1 + (start - first) / (first_of(year, month + 1) - first)) / 12;
}

const char* plural_name(TimeKind kind) {
  switch (kind) {
    case TimeKind::number: return "numbers";
    case TimeKind::fiscal_year: return "fiscal years";
    case TimeKind::half_year: return "half-years";
    case TimeKind::quarter: return "quarters";
    case TimeKind::month: return "months";
    case TimeKind::week: return "weeks";
    default: return "dates";
  }
}

}  // namespace synthctl
