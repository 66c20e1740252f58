#include "preparation/transforms.hpp"

#include <algorithm>
#include <cmath>

#include "preparation/derivation.hpp"

namespace synthctl {

void infer_logs(Spec& spec) {
  for (OutcomeSpec& outcome : spec.outcome) {
    const auto derived = find_name(spec.derive.names(), outcome.variable);
    if (!outcome.is_log && !outcome.transform && derived &&
        spec.derive[*derived].second.steps.back().operation == Operation::log)
      outcome.is_log = true;
    // A mean of logs is a log too, but a sum of logs is not.
    const auto of_rows = derived ? std::nullopt : find_name(spec.derive_rows.names(), outcome.variable);
    const auto own_rule = find_name(spec.combine_rows.each.names(), outcome.variable);
    const auto rule = own_rule ? spec.combine_rows.each[*own_rule].second : spec.combine_rows.common;
    if (!outcome.is_log && !outcome.transform && of_rows && (!rule || rule->how != Combination::sum) &&
        spec.derive_rows[*of_rows].second.steps.back().operation == Operation::log)
      outcome.is_log = true;
  }
}

void take_logs(const Spec& spec, Panel& panel) {
  for (const OutcomeSpec& outcome : spec.outcome) {
    if (outcome.transform != OutcomeTransform::log) continue;
    const Index level = find_name(panel.variables, outcome.variable).value();
    const Expression log{
        .text = "",
        .steps = {{.operation = Operation::variable, .name = outcome.variable}, {.operation = Operation::log}}};
    const Index variable =
        derive_variable(panel, outcome.variable, log, "the transform of " + in_quotes(outcome.variable));
    panel.untransformed[variable] = level;
    note_derived(panel, variable, "transform: the log of " + printable(outcome.variable));
  }
}

bool has_index(const Spec& spec) {
  return std::ranges::count(spec.outcome, OutcomeTransform::index, &OutcomeSpec::transform) > 0;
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
        // A unit without a usable base keeps its values, so that the error names only the cell of the base.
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

}  // namespace synthctl
