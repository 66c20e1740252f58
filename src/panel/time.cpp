#include "panel/time.hpp"

#include <fmt/core.h>

#include <chrono>
#include <cmath>

namespace synthctl {
namespace {

int months_in(TimeKind kind) {
  if (kind == TimeKind::half_year) return 6;
  return kind == TimeKind::quarter ? 3 : 1;
}

double first_of(int year, int month) { return day_number({year + (month - 1) / 12, (month - 1) % 12 + 1, 1}).value(); }

// Week 1 is the one with 4 January in it. Day 4 was a Monday.
double first_monday(int year) {
  const double fourth = first_of(year, 1) + 3;
  return 4 + 7 * std::floor((fourth - 4) / 7);
}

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
  if (year < 1 || year > 9999 || index < 1 || index > 12 / months_in(kind)) return std::nullopt;
  return Time{kind, first_of(year, (index - 1) * months_in(kind) + 1)};
}

std::optional<Time> iso_week(int year, int week) {
  if (year < 1 || year > 9999 || week < 1) return std::nullopt;
  const double monday = first_monday(year) + 7.0 * (week - 1);
  if (monday >= first_monday(year + 1)) return std::nullopt;
  return Time{TimeKind::week, monday};
}

double Time::end() const {
  if (kind == TimeKind::week) return start + 7;
  if (kind == TimeKind::date) return start + (start == std::floor(start) ? 1 : 0.5 / 86400);
  const CivilDate date = civil_date(start);
  return first_of(date.year, date.month + months_in(kind));
}

std::string Time::label() const {
  if (kind == TimeKind::number) return exact_text(start);
  const auto [year, month, day] = civil_date(kind == TimeKind::week ? start + 3 : start);
  switch (kind) {
    case TimeKind::half_year: return fmt::format("{:04}H{}", year, (month + 5) / 6);
    case TimeKind::quarter: return fmt::format("{:04}Q{}", year, (month + 2) / 3);
    case TimeKind::month: return fmt::format("{:04}-{:02}", year, month);
    case TimeKind::week: return fmt::format("{:04}-W{:02}", year, std::lround((start - first_monday(year)) / 7) + 1);
    default: break;
  }
  const long seconds = std::lround((start - std::floor(start)) * 86400);
  const std::string date = fmt::format("{:04}-{:02}-{:02}", year, month, day);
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
    case TimeKind::half_year: return "half-years";
    case TimeKind::quarter: return "quarters";
    case TimeKind::month: return "months";
    case TimeKind::week: return "weeks";
    default: return "dates";
  }
}

}  // namespace synthctl
