#include "panel/panel.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "panel/number.hpp"

namespace synthctl {
namespace {

std::optional<double> numeric_code(const std::string& name) {
  return !name.empty() && is_digit(name.front()) && name.size() <= 15 && name.find_first_of("eE") == std::string::npos
             ? parse_plain(name)
             : std::nullopt;
}

}  // namespace

bool names_a_total(std::string_view name) {
  constexpr std::array<std::string_view, 8> kTotals{"total",   "totals", "grand total", "sum",
                                                    "average", "mean",   "all",         "world"};
  return std::ranges::find(kTotals, fold(name)) != kTotals.end();
}

bool unit_name_less(const std::string& left, const std::string& right) {
  const double left_code = numeric_code(left).value_or(kInfinity);
  const double right_code = numeric_code(right).value_or(kInfinity);
  return left_code != right_code ? left_code < right_code : left < right;
}

Indices Panel::observed_periods(Index variable, const Indices& among, Indices periods) const {
  std::erase_if(periods, [&](Index period) {
    return std::ranges::all_of(among, [&](Index unit) { return std::isnan(value(unit, period, variable)); });
  });
  return periods;
}

std::optional<Index> Panel::find_unit(const std::string& name) const {
  const auto exact = std::ranges::lower_bound(units, name, unit_name_less);
  if (exact != units.end() && *exact == name) return static_cast<Index>(exact - units.begin());
  if (const auto found = find_name(units, name)) return found;
  const auto code = numeric_code(name);
  if (!code) return std::nullopt;
  if (const auto labelled = unit_codes.find(exact_text(*code)); labelled != unit_codes.end()) return labelled->second;
  const auto has_code = [&](const std::string& unit) { return numeric_code(unit) == code; };
  if (std::ranges::count_if(units, has_code) != 1) return std::nullopt;
  return static_cast<Index>(std::ranges::find_if(units, has_code) - units.begin());
}

std::string Panel::place(Index unit, Index period) const {
  const std::string where = fmt::format("{}, {}", printable(units[unit]), axis.label(period));
  return line(unit, period) == 0 ? where : fmt::format("{} ({} {})", where, line_word, line(unit, period));
}

void Panel::report_unusable(const CellKey& cell, FaultList& list) const {
  const auto [unit, period, variable] = cell;
  const std::string name = in_quotes(variables[variable]);
  const auto found = faults.find(cell);
  if (found == faults.end()) {
    return list.add(fmt::format("{}: {} is repeated or not a finite number.", place(unit, period), name));
  }
  const CellFault& fault = found->second;
  const std::string where =
      fmt::format("{}, {} ({} {})", printable(units[unit]), axis.label(period), line_word, fault.line);
  if (fault.kind == CellFault::Kind::repeated) {
    const std::string earlier =
        fault.earlier_line == 0 ? "an earlier row" : fmt::format("{} {}", line_word, fault.earlier_line);
    list.add(fmt::format("{}: a duplicate of {}.", where, earlier),
             layout == Layout::long_table
                 ? "Keep one row for each unit and period, and check that \"unit\" and \"time\" name the right "
                   "columns. A year and a quarter or month must be joined into one column."
                 : "Remove the duplicates or, if the rows hold different variables, set read.variable_column.");
  } else if (fault.kind == CellFault::Kind::infinite) {
    list.add(fmt::format("{}: {} is infinite ({}).", where, name, in_quotes(fault.text)),
             "Correct infinite values or leave their cells empty; the log of zero is a usual cause.");
  } else {
    list.add(fmt::format("{}: {} is {}, which is not a number.", where, name, in_quotes(fault.text)),
             "Correct such cells, list texts that mean \"no value\" in read.missing, or set read.decimal.");
  }
}

std::uint64_t Panel::fingerprint(const std::string& name) const {
  std::uint64_t hash = hash_bytes(join(units, "\n"));
  for (const Time& time : axis.times) hash = hash_bytes(time.label(), hash);
  for (const Warning& warning : warnings) hash = hash_bytes(warning.message, hash);
  for (const auto& [code, unit] : unit_codes) hash = hash_bytes(code + units[unit], hash);
  if (attributes.contains(name)) {
    for (const Names& texts : attributes.at(name)) hash = hash_bytes(join(texts, "\n") + "\t", hash);
  }
  const auto variable = unnamed ? std::optional<Index>(0) : find_name(variables, name);
  if (!variable || variable_faults.contains(*variable)) return hash;
  for (Index unit = 0; unit < units.size(); ++unit) {
    for (Index period = 0; period < axis.size(); ++period) {
      hash =
          (std::rotl(hash, 29) ^ std::bit_cast<std::uint64_t>(value(unit, period, *variable))) * 0x9E3779B97F4A7C15ULL;
    }
  }
  return hash;
}

}  // namespace synthctl
