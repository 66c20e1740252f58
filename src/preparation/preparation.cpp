#include "preparation/preparation.hpp"

#include <algorithm>

#include "preparation/combined_operands.hpp"
#include "preparation/derivation.hpp"
#include "preparation/transforms.hpp"

namespace synthctl {
namespace {

void blank_periods(const Indices& periods, Panel& panel) {
  if (periods.empty()) return;
  for (Panel::Block& block : panel.blocks) {
    for (const Index period : periods)
      std::ranges::fill(std::span(block.values).subspan(period * panel.variables.size(), panel.variables.size()),
                        kMissing);
  }
  panel.move_faults([&](Panel::CellKey cell) {
    return std::ranges::binary_search(periods, cell[1]) ? std::nullopt : std::optional(cell);
  });
}

}  // namespace

bool PreparedPanel::depends_on(const TreatedSpan& span) const {
  for (auto gap = std::ranges::lower_bound(gaps, span.unit, {}, &FilledGap::unit);
       gap != gaps.end() && gap->unit == span.unit; ++gap) {
    if (!gap->is_between_surveys && gap->crosses(span)) return true;
  }
  return false;
}

PreparedPanel prepare_panel(const Spec& spec, std::shared_ptr<const Panel> as_read, const CellLimits& limits) {
  const bool takes_logs = std::ranges::count(spec.outcome, OutcomeTransform::log, &OutcomeSpec::transform) > 0;
  if (spec.fill.empty() && spec.derive.empty() && limits.excluded.empty() && !takes_logs)
    return {.panel = std::move(as_read)};

  const auto panel = std::make_shared<Panel>(*as_read);
  blank_periods(limits.excluded, *panel);
  if (!limits.excluded.empty()) {
    panel->notes.push_back(fmt::format("period.exclude: {} left out, {}", counted(limits.excluded.size(), "period"),
                                       panel->axis.describe(limits.excluded)));
  }
  std::vector<FilledGap> gaps = fill_missing(spec, limits, *panel);
  warn_of_combined_operands(spec, *panel);
  for (const auto& [name, expression] : spec.derive) {
    const Index variable =
        derive_variable(*panel, name, expression, in_quotes("derive." + name), limits.partly_excluded);
    // A lag or a constant gives the excluded periods values again, which a later lag would carry into other periods.
    blank_periods(limits.excluded, *panel);
    note_derived(*panel, variable, fmt::format("derive: {} = {}", printable(name), printable(expression.text)));
  }
  take_logs(spec, *panel);
  return {.panel = panel, .gaps = std::move(gaps)};
}

}  // namespace synthctl
