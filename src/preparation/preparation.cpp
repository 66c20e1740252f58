#include "preparation/preparation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/limits.hpp"
#include "panel/coming_periods.hpp"
#include "preparation/derivation.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

Index fill_with_zeros(Panel& panel, Index variable) {
  Index count = 0;
  for (Index unit = 0; unit < panel.units.size(); ++unit) {
    for (Index t = 0; t < panel.axis.size() - panel.coming_periods; ++t) {
      if (!std::isnan(panel.value(unit, t, variable))) continue;
      panel.cell(unit, t, variable) = 0;
      ++count;
    }
  }
  return count;
}

class Interpolator {
 public:
  Interpolator(const Spec& spec, const Assignment& units, Panel& panel, const std::string& name)
      : panel_(panel),
        variable_(find_name(panel.variables, name).value()),
        moments_(panel.axis.moments()),
        anticipation_(spec.anticipation.value_or(0)) {
    bool is_alone = false;
    for (const OutcomeSpec& outcome : spec.outcome) {
      const Names inputs = spec.inputs_of(outcome.variable);
      if (!find_name(inputs, name)) continue;
      for (const Assignment::Treatment& each : units.treated) starts_[each.unit] = each.start;
      is_alone |= inputs.size() == 1;
    }
    // The years between two censuses may be filled for a denominator: they are no holes in the outcome's own record.
    const Indices all = first_indices(panel.axis.size());
    guarded_ = is_alone ? all : panel.observed_periods(variable_, first_indices(panel.units.size()), all);
  }

  Index fill() {
    Index count = 0;
    for (Index unit = 0; unit < panel_.units.size(); ++unit) {
      const Indices known = panel_.observed_periods(variable_, {unit}, first_indices(panel_.axis.size()));
      for (Index k = 1; k < known.size(); ++k) count += bridge(unit, known[k - 1], known[k]);
    }
    return count;
  }

 private:
  [[nodiscard]] bool crosses_start(Index unit, Index before, Index after) const {
    const auto start = starts_.find(unit);
    if (start == starts_.end() || *std::ranges::upper_bound(guarded_, before) == after) return false;
    const auto is_crossed = [&](Index border) { return before < border && border <= after; };
    return is_crossed(start->second) || is_crossed(start->second - std::min(anticipation_, start->second));
  }

  Index bridge(Index unit, Index before, Index after) {
    const double first = panel_.value(unit, before, variable_);
    const double last = panel_.value(unit, after, variable_);
    if (std::isinf(first) || std::isinf(last) || crosses_start(unit, before, after)) return 0;
    for (Index t = before + 1; t < after; ++t) {
      panel_.cell(unit, t, variable_) =
          first + (last - first) * (moments_[t] - moments_[before]) / (moments_[after] - moments_[before]);
    }
    return after - before - 1;
  }

  Panel& panel_;
  Index variable_;
  Vector moments_;
  Index anticipation_;
  std::map<Index, Index> starts_;  // by unit; none unless an outcome comes from the variable
  Indices guarded_;                // periods that are not filled across a start
};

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

}  // namespace

bool changes_values(const Spec& spec) {
  return !spec.fill.empty() || !spec.derive.empty() || (spec.period && !spec.period->exclude.empty()) ||
         std::ranges::any_of(spec.outcome, [](const OutcomeSpec& outcome) { return outcome.transform.has_value(); });
}

void prepare_values(const Spec& spec, const Assignment& units, Panel& panel) {
  for (const auto& [name, fill] : spec.fill) {
    const Index count = fill == Fill::zero ? fill_with_zeros(panel, find_name(panel.variables, name).value())
                                           : Interpolator(spec, units, panel, name).fill();
    const std::string what = fmt::format("{} of {} {}", counted(count, "cell"), in_quotes(name),
                                         fill == Fill::zero ? "with zero" : "by interpolation");
    panel.notes.push_back("fill: " + what);
    if (count > 0)
      warn(panel.warnings, WarningCode::cells_filled,
           "Filled {}, of {} in the panel. The fit and the tests take them as data.", what,
           panel.units.size() * panel.axis.size());
  }
  for (const auto& [name, expression] : spec.derive) {
    note_derived(panel, derive_variable(panel, name, expression, in_quotes("derive." + name)),
                 fmt::format("derive: {} = {}", printable(name), printable(expression.text)));
  }
  for (const OutcomeSpec& outcome : spec.outcome) {
    if (outcome.transform != OutcomeTransform::log) continue;
    const Index level = find_name(panel.variables, outcome.variable).value();
    const Expression log{"", {{Operation::variable, 0, outcome.variable}, {Operation::log}}};
    const Index variable =
        derive_variable(panel, outcome.variable, log, "the transform of " + in_quotes(outcome.variable));
    panel.untransformed[variable] = level;
    note_derived(panel, variable, "transform: the log of " + printable(outcome.variable));
  }
}

void blank_excluded_periods(const Spec& spec, Panel& panel) {
  if (!spec.period || spec.period->exclude.empty() || spec.period->relative) return;
  const Indices periods = excluded_periods(*spec.period, panel.axis, 0, "period");
  for (Panel::Block& block : panel.blocks) {
    for (const Index period : periods)
      std::ranges::fill(std::span(block.values).subspan(period * panel.variables.size(), panel.variables.size()),
                        kMissing);
  }
  panel.move_faults([&](Panel::CellKey cell) {
    return std::ranges::binary_search(periods, cell[1]) ? std::nullopt : std::optional(cell);
  });
  panel.notes.push_back(
      fmt::format("period.exclude: {} left out, {}", counted(periods.size(), "period"), panel.axis.describe(periods)));
}

void index_outcomes(const Spec& spec, Index base, Panel& panel) {
  for (const OutcomeSpec& outcome : spec.outcome) {
    if (outcome.transform != OutcomeTransform::index) continue;
    const Index level = find_name(panel.variables, outcome.variable).value();
    const Index variable = add_derived(panel, outcome.variable, {level});
    panel.untransformed[variable] = level;
    for (Index unit = 0; unit < panel.units.size(); ++unit) {
      const double divisor = panel.value(unit, base, level);
      for (Index t = 0; t < panel.axis.size(); ++t) {
        // Without a base the series stays as it is, and is refused for that one cell.
        const double value = panel.value(unit, t, level);
        panel.cell(unit, t, variable) = divisor > 0 && divisor < kInfinity ? 100 * (value / divisor) : value;
        if (std::isinf(value))
          panel.add_fault({unit, t, variable},
                          {Panel::CellFault::Kind::derived, panel.describe_unusable({unit, t, level}), 0});
      }
      if (!(divisor <= 0)) continue;
      panel.cell(unit, base, variable) = kInfinity;
      panel.add_fault({unit, base, variable},
                      {Panel::CellFault::Kind::derived,
                       fmt::format("{}: {} is {}, but the base of an index must be positive.", panel.place(unit, base),
                                   in_quotes(outcome.variable), exact_text(divisor)),
                       0});
    }
    panel.notes.push_back(
        fmt::format("transform: {} is 100 in {}", printable(outcome.variable), panel.axis.label(base)));
  }
}

void infer_logs(Spec& spec) {
  for (OutcomeSpec& outcome : spec.outcome) {
    const auto derived = find_name(spec.derive.names(), outcome.variable);
    if (!outcome.is_log && !outcome.transform && derived &&
        spec.derive[*derived].second.steps.back().operation == Operation::log)
      outcome.is_log = true;
  }
}

void expand_dummies(Spec& spec, const Panel& panel, const Indices& units, Warnings& warnings) {
  for (const PredictorSpec& predictor : std::exchange(spec.predictors, {})) {
    const Index variable = find_name(panel.variables, predictor.variable).value();
    if (!panel.dummies.contains(variable)) {
      spec.predictors.push_back(predictor);
      continue;
    }
    Index numeric = 0;
    for (const Index dummy : panel.dummies.at(variable)) {
      const std::string value = panel.variables[dummy].substr(panel.variables[variable].size());
      numeric += is_digit(value[1]) ? 1 : 0;
      const auto has_it = [&](Index unit) {
        return std::ranges::any_of(first_indices(panel.axis.size()),
                                   [&](Index t) { return panel.value(unit, t, dummy) > 0; });
      };
      if (std::ranges::none_of(units, has_it)) continue;
      PredictorSpec& part = spec.predictors.emplace_back(predictor);
      part.variable = panel.variables[dummy];
      if (part.name) *part.name += value;
      if (part.training && part.training->variable) part.training->variable = part.variable;
    }
    if (2 * numeric <= panel.dummies.at(variable).size()) continue;
    warn(warnings, WarningCode::text_predictor,
         "{} holds text, and became dummies such as {}. If these are meant as numbers, remove what follows their "
         "digits.",
         in_quotes(predictor.variable), in_quotes(panel.variables[panel.dummies.at(variable).front()]));
  }
}

std::shared_ptr<const Panel> with_coming_starts(const Spec& spec, std::shared_ptr<const Panel> panel) {
  if (!spec.may_look_ahead() || !spec.treatment_start) return panel;
  std::vector<TimeText> starts = spec.treatment_start->common.value_or(OneOrMore<TimeText>{});
  for (const auto& each : spec.treatment_start->each) starts.push_back(each.second);
  std::set<double> coming;
  for (const TimeText& start : starts) {
    if (is_after_data(start, panel->axis, "treatment_start")) coming.insert(coming_period(start, panel->axis).start);
  }
  if (coming.empty()) return panel;
  // The periods between count too: for event times, and for anticipation.
  const Times between = coming_periods(panel->axis, limits::kPeriods);
  if (!between.empty() && between.back().start < *coming.rbegin())
    fail("\"treatment_start\" lies over {} after the data. Check it.", counted(between.size(), "period"));
  const std::set<double> named = coming;
  const Time& last = panel->axis.times.back();
  const double step = between.empty() ? 0 : between[0].start - last.start;
  const double slack = last.kind == TimeKind::number ? std::min(0.005, step / 10) : step / 5;
  for (const Time& time : between) {
    const auto next = named.lower_bound(time.start - slack);  // 2012.083 is February, and a month may end on the 29th
    if (next != named.end() && *next > time.start + slack) coming.insert(time.start);
  }
  const auto longer = std::make_shared<Panel>(*panel);
  longer->coming_periods = coming.size();
  for (const double start : coming) longer->axis.times.push_back({last.kind, start});
  for (Panel::Block& block : longer->blocks) {
    block.lines.resize(longer->axis.size());
    block.values.resize(longer->axis.size() * longer->variables.size(), kUnset);
  }
  return longer;
}

}  // namespace synthctl
