#include "fit/effect_size.hpp"

#include <algorithm>

#include "base/portable_math.hpp"

namespace synthctl {
namespace {

// No quantity in economics has a larger natural log.
constexpr double kLargestLog = 40;

bool may_be_log(const Design& design, Index outcome) {
  const std::string& column = design.spec->outcome[outcome].variable;
  if (const auto derived = find_name(design.spec->derive.names(), column)) {
    return std::ranges::count(design.spec->derive[*derived].second.steps, Operation::log,
                              &Expression::Step::operation) > 0;
  }
  Interval range;
  for (const Index period : design.schedule().periods)
    range.include(design.observed(design.treated.front().unit, period, outcome));
  const Names words = words_in(column);
  if (words.empty()) return false;
  if (std::ranges::any_of(
          words, [](const std::string& word) { return is_among(word, "|ln|log|logs|logged|logarithm|log10|lg|l|"); }))
    return true;
  if (range.upper > kLargestLog || !words.front().starts_with('l'))
    return words.back().ends_with("log") && range.upper <= kLargestLog;
  // "lsales" is Stata's habit. The log of a quantity moves by a small share of itself.
  return words.front().starts_with("ln") || words.front().starts_with("log") ||
         find_name(design.panel->available, column.substr(1)) || range.lower > 0.7 * range.upper;
}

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

double cumulative_effect(const Estimate& estimate, Index outcome) {
  if (!estimate.units.front().schedule().has_begun()) return kMissing;
  double total = 0;
  for (const UnitEstimate& unit : estimate.units)
    total += unit.treated.weight * sum(after_start(unit, unit.paths[outcome].gap));
  return total;
}

}  // namespace synthctl
