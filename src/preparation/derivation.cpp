#include "preparation/derivation.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {
namespace {

// Evaluates an expression's postfix steps on a stack whose entries are whole series of one unit.
class Evaluator {
 public:
  Evaluator(Panel& panel, const Expression& expression, const std::string& key, const Indices& hidden)
      : panel_(panel), steps_(expression.steps), key_(key), hidden_(hidden) {
    for (const Expression::Step& step : steps_) {
      sources_.push_back(step.operation == Operation::variable ? find_name(panel.variables, step.name) : std::nullopt);
      if (sources_.back()) inputs_.push_back(*sources_.back());
      if (step.operation == Operation::variable && !sources_.back())
        fail("{}: there is no variable {}.{}", key, in_quotes(step.name), suggestion(step.name, panel.variables));
    }
  }

  [[nodiscard]] const Indices& inputs() const { return inputs_; }

  void fill(Index unit, Index target) {
    unit_ = unit;
    reasons_.clear();
    std::vector<Series> stack;
    for (Index k = 0; k < steps_.size(); ++k) {
      const Expression::Step& step = steps_[k];
      if (step.operation <= Operation::variable) {
        stack.push_back(sources_[k] ? series_of(*sources_[k]) : Series(panel_.axis.size(), {step.number}));
        continue;
      }
      Series right = step.operation >= Operation::lag && step.operation <= Operation::growth
                         ? looked_back(stack.back(), step.number)
                         : stack.back();
      if (step.operation >= Operation::add) stack.pop_back();
      for (Index t = 0; t < right.size(); ++t)
        stack.back()[t] =
            step.operation == Operation::lag ? right[t] : combine(step.operation, stack.back()[t], right[t], t);
    }
    for (Index t = 0; t < panel_.axis.size(); ++t) {
      const auto [value, reason] = stack.back()[t];
      panel_.cell(unit, t, target) = value;
      if (std::isinf(value))
        panel_.add_fault({unit, t, target}, {Panel::CellFault::Kind::derived, reasons_[reason], panel_.line(unit, t)});
    }
  }

 private:
  struct Entry {
    double value;      // NaN if missing, infinite if unusable
    Index reason = 0;  // if it is unusable, the position of the explanation in `reasons_`
  };
  using Series = std::vector<Entry>;

  Entry unusable(std::string reason) {
    reasons_.push_back(std::move(reason));
    return {.value = kInfinity, .reason = reasons_.size() - 1};
  }

  Series series_of(Index variable) {
    Series series;
    for (Index t = 0; t < panel_.axis.size(); ++t) {
      const double value = panel_.value(unit_, t, variable);
      series.push_back(std::isinf(value) ? unusable(panel_.describe_unusable({unit_, t, variable})) : Entry{value});
    }
    return series;
  }

  // The series lagged by `periods`, with missing values at its beginning.
  [[nodiscard]] Series looked_back(Series series, double periods) const {
    for (const Index period : hidden_) series[period] = {.value = kMissing};
    const Index size = series.size();
    series.insert(series.begin(), std::min(size, static_cast<Index>(periods)), {kMissing});
    series.resize(size);
    return series;
  }

  Entry combine(Operation operation, Entry left, Entry right, Index period) {
    if (std::isinf(left.value) || std::isinf(right.value)) return std::isinf(left.value) ? left : right;
    if (std::isnan(left.value) || std::isnan(right.value)) return {kMissing};
    const double value = computed(operation, left.value, right.value);
    if (std::isfinite(value)) return {value + 0.0};
    return unusable(fmt::format("{}: {} {}.", panel_.place(unit_, period), key_,
                                why_undefined(operation, left.value, right.value)));
  }

  Panel& panel_;
  const std::vector<Expression::Step>& steps_;
  const std::string& key_;
  const Indices& hidden_;                      // the periods that no later period may look back to
  std::vector<std::optional<Index>> sources_;  // for each step, the variable that it reads, if any
  Indices inputs_;
  Index unit_ = 0;
  Names reasons_;
};

}  // namespace

Indices file_variables(const Panel& panel, Index variable) {
  return panel.inputs.contains(variable) ? panel.inputs.at(variable) : Indices{variable};
}

Index add_derived(Panel& panel, const std::string& name, const Indices& inputs) {
  for (std::string& old : panel.variables) {
    if (find_name({old}, name)) old += " (as read)";
  }
  std::set<Index> sources;
  for (const Index input : inputs)
    std::ranges::copy(file_variables(panel, input), std::inserter(sources, sources.end()));
  const Index variable = panel.add_variables({name});
  panel.inputs[variable] = {sources.begin(), sources.end()};
  return variable;
}

void note_derived(Panel& panel, Index variable, const std::string& what) {
  Index values = 0;
  Index unusable = 0;
  for (const Panel::Block& block : panel.blocks) {
    for (Index i = variable; i < block.values.size(); i += panel.variables.size()) {
      values += std::isfinite(block.values[i]) ? 1 : 0;
      unusable += std::isinf(block.values[i]) ? 1 : 0;
    }
  }
  panel.notes.push_back(fmt::format("{}: {}, {} missing{}", what, counted(values, "value"),
                                    panel.units.size() * panel.axis.size() - values - unusable,
                                    unusable > 0 ? fmt::format(", {} undefined", unusable) : ""));
}

Index derive_variable(Panel& panel, const std::string& name, const Expression& expression, const std::string& key,
                      const Indices& hidden) {
  Evaluator evaluator(panel, expression, key, hidden);
  const Index variable = add_derived(panel, name, evaluator.inputs());
  for (Index unit = 0; unit < panel.units.size(); ++unit) evaluator.fill(unit, variable);
  return variable;
}

}  // namespace synthctl
