#include "panel/panel.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "panel/advice.hpp"
#include "panel/number.hpp"

namespace synthctl {
namespace {

// Returns the number that a unit's name spells. A code such as 1E5 is not taken as one, nor is a code with more digits
// than a double keeps.
std::optional<double> numeric_code(const std::string& name) {
  return !name.empty() && is_digit(name.front()) && name.size() <= 15 && name.find_first_of("eE") == std::string::npos
             ? parse_plain(name)
             : std::nullopt;
}

constexpr Index kMostFaultsKept = 100'000;

// Finds a unit whose name was joined from several columns, such as "Ohio, Adams". `name` may have any separator between
// the parts, or be the last part alone, but must fit only one unit.
std::optional<Index> find_joined(const Names& units, const std::string& name) {
  const Names wanted = words_in(name);
  for (const bool whole : {true, false}) {
    const auto matches = [&](const std::string& unit) {
      return words_in(whole ? unit : unit.substr(std::min(unit.rfind(", "), unit.size()))) == wanted;
    };
    if (std::ranges::count_if(units, matches) == 1) return std::ranges::find_if(units, matches) - units.begin();
  }
  return std::nullopt;
}

}  // namespace

void keep_two_least(Names& texts, std::string_view text) {
  if (text.empty() || std::ranges::count(texts, text) > 0) return;
  texts.emplace(std::ranges::lower_bound(texts, text), text);
  texts.resize(std::min<Index>(texts.size(), 2));
}

void warn_of_missing_code(Warnings& warnings, const std::string& what) {
  warn(warnings, WarningCode::missing_code,
       "{}, which looks like a code for a missing value. If so, list it in read.missing.", what)
      .doubt = "a code for missing values seems to be read as a number";
}

void refuse_table_without_rows(const std::string& source) { fail("{} has no rows of data below its header.", source); }
bool unit_name_less(const std::string& left, const std::string& right) {
  const double left_code = numeric_code(left).value_or(kInfinity);
  const double right_code = numeric_code(right).value_or(kInfinity);
  return left_code != right_code ? left_code < right_code : left < right;
}

bool Panel::Block::operator==(const Block& other) const {
  const auto bits = [](double value) { return std::bit_cast<std::uint64_t>(value); };
  return lines == other.lines && std::ranges::equal(values, other.values, {}, bits, bits);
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
  if (unit_columns.size() > 1) return find_joined(units, name);
  if (unit_codes.contains(name)) return unit_codes.at(name);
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

Index Panel::add_variables(const Names& names) {
  const Index old_width = variables.size();
  variables.insert(variables.end(), names.begin(), names.end());
  for (Block& block : blocks) {
    const Vector old = std::exchange(block.values, Vector(block.lines.size() * variables.size(), kUnset));
    for (Index i = 0; i < old.size(); ++i) block.values[i / old_width * variables.size() + i % old_width] = old[i];
  }
  return old_width;
}

void Panel::add_fault(const CellKey& cell, CellFault fault) {
  auto& kept = fault.kind >= CellFault::Kind::withheld ? remarks : faults;
  if (kept.size() < kMostFaultsKept) kept.emplace(cell, std::move(fault));
}

void Panel::move_faults(const std::function<std::optional<CellKey>(CellKey)>& move) {
  for (auto* kept : {&faults, &remarks}) {
    for (auto& [cell, fault] : std::exchange(*kept, {})) {
      if (const auto target = move(cell)) kept->emplace(*target, std::move(fault));
    }
  }
}

std::pair<std::string, std::string> Panel::explain_unusable(const CellKey& cell) const {
  const auto [unit, period, variable] = cell;
  const std::string name = in_quotes(variables[variable]);
  const auto found = faults.find(cell);
  if (found == faults.end())
    return {fmt::format("{}: {} is repeated or not a finite number.", place(unit, period), name), ""};
  const CellFault& fault = found->second;
  const std::string where =
      fmt::format("{}, {} ({} {})", printable(units[unit]), axis.label(period), line_word, fault.line);
  switch (fault.kind) {
    case CellFault::Kind::repeated: {
      const std::string earlier =
          fault.earlier_line == 0 ? "an earlier row" : fmt::format("{} {}", line_word, fault.earlier_line);
      const auto differs = differences.find(fault.line);
      return {differs == differences.end()
                  ? fmt::format("{}: a duplicate of {}.", where, earlier)
                  : fmt::format("{}: a duplicate of {}, but for {}.", where, earlier, differs->second),
              duplicate_advice(*this)};
    }
    case CellFault::Kind::disagreeing:
      return {fmt::format("{}: {} has more than one value.", where, name),
              "Give such a variable a rule in \"combine_rows\"; with \"mean\", text becomes shares. A treatment cannot "
              "start inside a period, and a wide "
              "table's other columns must be constant within a unit."};
    case CellFault::Kind::derived: {
      const Names lines = split(fault.text, '\n');
      return {lines.front(), lines.size() > 1 ? lines.back() : "Correct the cell, or leave its unit or period out."};
    }
    case CellFault::Kind::infinite:
      return {fmt::format("{}: {} is infinite ({}).", where, name, in_quotes(fault.text)),
              "Correct infinite values or leave their cells empty; the log of zero is a usual cause."};
    default:
      return {fmt::format("{}: {} is {}, which is not a number.", where, name, in_quotes(fault.text)),
              text_advice.empty()
                  ? "Correct such cells, list texts that mean \"no value\" in read.missing, or set read.decimal."
                  : text_advice};
  }
}

std::string Panel::describe_unusable(const CellKey& cell) const {
  const auto [fault, advice] = explain_unusable(cell);
  return fault + "\n" + advice;
}

void Panel::report_unusable(const CellKey& cell, FaultList& list) const {
  const auto [fault, advice] = explain_unusable(cell);
  list.add(fault, advice);
}

std::uint64_t Panel::fingerprint(const std::string& name) const {
  std::uint64_t hash = hash_bytes(join(units, "\n"));
  for (const Time& time : axis.times) hash = hash_bytes(time.label(), hash);
  for (const Warning& warning : warnings) hash = hash_bytes(warning.message, hash);
  for (const auto& [code, unit] : unit_codes) hash = hash_bytes(code + units[unit], hash);
  if (attributes.contains(name)) {
    for (const Names& texts : attributes.at(name)) hash = hash_bytes(join(texts, "\n") + "\t", hash);
  }
  const auto variable = find_name(variables, name);
  if (!variable) return hash;
  const auto parts = dummies.find(*variable);
  if (parts == dummies.end() && variable_faults.contains(*variable)) return hash;
  for (const Index each : parts == dummies.end() ? Indices{*variable} : parts->second) {
    if (each != *variable) hash = hash_bytes(variables[each], hash);
    for (Index unit = 0; unit < units.size(); ++unit) {
      for (Index period = 0; period < axis.size(); ++period) {
        hash = (std::rotl(hash, 29) ^ std::bit_cast<std::uint64_t>(value(unit, period, each))) * 0x9E3779B97F4A7C15ULL;
      }
    }
  }
  return hash;
}

}  // namespace synthctl
