#include "fit/effect_size.hpp"

#include <algorithm>

#include "base/portable_math.hpp"

namespace synthctl {
namespace {

// An outcome with a value above this is taken not to be a log, since exp(40) is over 10^17.
constexpr double kLargestLog = 40;

// Quantities whose logs are often named by a prefix alone, as in "lwage". None of them forms an English word with that
// prefix.
constexpr std::array kLoggedQuantities{
    "gdp",   "gnp",  "gni",   "gva",    "rgdp",  "sales", "wage", "pop", "income", "price", "emp",      "rev",
    "cons",  "exp",  "prod",  "output", "hours", "rent",  "tfp",  "cpi", "co2",    "crime", "homicide", "murder",
    "death", "mort", "spend", "tax",    "trade", "gas",   "cig",  "sal", "profit", "cost",  "unemp",    "vio"};

// Whether a word is a prefix that says "log", followed by a column of the file or by a usual quantity.
bool has_log_prefix(const std::string& word, const std::string& column, const Panel& panel) {
  if (word.starts_with("ln")) return true;  // no English word begins so
  return std::ranges::any_of(std::array<std::string_view, 2>{"log", "l"}, [&](std::string_view prefix) {
    if (!word.starts_with(prefix) || word.size() == prefix.size()) return false;
    const std::string_view rest = std::string_view(word).substr(prefix.size());
    return find_name(panel.available, column.substr(prefix.size())) || rest == "y" ||
           std::ranges::any_of(kLoggedQuantities, [&](const char* quantity) { return rest.starts_with(quantity); });
  });
}

// Whether the outcome looks like a log, by its expression or else by its name. Only words such as "ln" and "log" are
// clear. Other names, such as "lsales" or "l_homicide", count only if the values are small enough to be logs.
bool may_be_log(const Design& design, Index outcome) {
  const std::string& column = design.spec->outcome[outcome].variable;
  if (const auto derived = find_name(design.spec->derive.names(), column)) {
    return std::ranges::count(design.spec->derive[*derived].second.steps, Operation::log,
                              &Expression::Step::operation) > 0;
  }
  const Names words = words_in(column);
  if (words.empty()) return false;
  const auto has_word = [&](const char* choices) {
    return std::ranges::any_of(words, [&](const std::string& word) { return is_among(word, choices); });
  };
  if (has_word("|ln|log|logarithm|log10|")) return true;
  for (const TreatedUnit& treated : design.treated) {
    const auto is_large = [&](Index period) { return design.observed(treated.unit, period, outcome) > kLargestLog; };
    if (std::ranges::any_of(treated.schedule->periods, is_large)) return false;
  }
  const bool ends_in_log =
      words.back().ends_with("log") && !is_among(words.back(), "|backlog|catalog|blog|dialog|analog|vlog|");
  return has_word("|logs|logged|lg|") || words.front() == "l" || ends_in_log ||
         has_log_prefix(words.front(), column, *design.panel);
}

// Whether the outcome's name, or percent signs in its cells, mark it as a rate or a share.
bool is_rate(const Design& design, Index outcome) {
  const std::string& column = design.spec->outcome[outcome].variable;
  const auto is_rate_word = [](const std::string& word) {
    return is_among(word, "|rate|share|percent|percentage|pct|growth|inflation|unemployment|unemp|turnout|zs|zg|") ||
           (word.ends_with("rate") && word.size() > 4);
  };
  const auto as_read = find_name(design.stages.as_read->variables, column);
  return column.find('%') != std::string::npos || std::ranges::any_of(words_in(column), is_rate_word) ||
         (as_read && design.stages.as_read->in_percent.contains(*as_read));
}

Values after_start(const UnitEstimate& unit, Values series) { return series.subspan(unit.schedule().pre_periods()); }

}  // namespace

Measure measure_of(const Design& design, Index outcome) {
  const OutcomeSpec& own = design.spec->outcome[outcome];
  if (own.is_in_logs()) return Measure::log;
  if (own.transform) return Measure::level;
  if (!own.is_log && may_be_log(design, outcome)) return Measure::perhaps_log;
  return is_rate(design, outcome) ? Measure::rate : Measure::level;
}

double percent_of_log(double gap) { return 100 * (portable::exp(gap) - 1); }

std::optional<double> percent_effect(const Design& design, const Estimate& estimate, Index outcome) {
  const double effect = estimate.effects(outcome).average_effect;
  const Measure measure = measure_of(design, outcome);
  if (measure == Measure::log) return percent_of_log(effect);
  if (measure == Measure::perhaps_log || !design.has_begun()) return std::nullopt;
  double total = 0;
  double weight = 0;
  for (const UnitEstimate& unit : estimate.units) {
    const Values synthetic = after_start(unit, unit.paths[outcome].synthetic);
    if (std::ranges::min(synthetic) <= 0 || std::ranges::min(unit.paths[outcome].actual) < 0) return std::nullopt;
    total += unit.treated.weight * sum(synthetic);
    weight += unit.treated.weight * static_cast<double>(synthetic.size());
  }
  return 100 * effect * weight / total;
}

double effect_in_percent(const Design& design, const Estimate& estimate, Index outcome, double effect) {
  if (measure_of(design, outcome) == Measure::log) return percent_of_log(std::clamp(effect, -1000.0, 1000.0));
  double total = 0;
  double weight = 0;
  for (const UnitEstimate& unit : estimate.units) {
    const Values actual = after_start(unit, unit.paths[outcome].actual);
    total += unit.treated.weight * sum(actual);
    weight += unit.treated.weight * static_cast<double>(actual.size());
  }
  const double untreated = total / weight - effect;
  if (std::isinf(untreated) && untreated > 0) return -100;
  return untreated > 0 ? 100 * effect / untreated : kInfinity;
}

std::optional<double> total_effect(const Design& design, const Estimate& estimate, Index outcome) {
  const Measure measure = measure_of(design, outcome);
  if (!design.has_begun() || design.spec->outcome[outcome].transform || measure == Measure::log ||
      measure == Measure::perhaps_log)
    return std::nullopt;
  Vector sums;
  for (const UnitEstimate& unit : estimate.units) sums.push_back(sum(after_start(unit, unit.paths[outcome].gap)));
  std::ranges::sort(sums);  // so that the units' names change no digit
  return sum(sums);
}

double cumulative_effect(const Estimate& estimate, Index outcome) {
  if (!estimate.units.front().schedule().has_begun()) return kMissing;
  double total = 0;
  for (const UnitEstimate& unit : estimate.units)
    total += unit.treated.weight * sum(after_start(unit, unit.paths[outcome].gap));
  return total;
}

}  // namespace synthctl
