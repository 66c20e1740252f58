#include "preparation/fill.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {
namespace {

Index fill_with_zeros(Panel& panel, Index variable, const Indices& excluded) {
  Index count = 0;
  for (Index unit = 0; unit < panel.units.size(); ++unit) {
    for (Index t = 0; t < panel.axis.size() - panel.coming_periods; ++t) {
      if (!std::isnan(panel.value(unit, t, variable)) || std::ranges::binary_search(excluded, t)) continue;
      panel.cell(unit, t, variable) = 0;
      ++count;
    }
  }
  return count;
}

// Fills the gaps of one variable linearly in calendar time, within each unit.
class Interpolator {
 public:
  Interpolator(const Spec& spec, const CellLimits& limits, Panel& panel, const std::string& name)
      : panel_(panel),
        limits_(limits),
        variable_(find_name(panel.variables, name).value()),
        moments_(panel.axis.moments()) {
    bool is_whole_outcome = false;
    for (const OutcomeSpec& outcome : spec.outcome) {
      const Names inputs = spec.inputs_of(outcome.variable);
      if (!find_name(inputs, name)) continue;
      enters_outcome_ = true;
      is_whole_outcome |= inputs.size() == 1;
    }
    // A period without any outcome is a hole in the record, and never a time between two surveys.
    const Indices all = first_indices(panel.axis.size());
    surveyed_ = is_whole_outcome ? all : panel.observed_periods(variable_, first_indices(panel.units.size()), all);
    for (const TreatedSpan& span : limits.treated) spans_[span.unit].push_back(span);
  }

  /// Adds to `gaps`, and returns the number of cells that it has filled.
  Index fill(std::vector<FilledGap>& gaps) {
    Index count = 0;
    for (Index unit = 0; unit < panel_.units.size(); ++unit) {
      Indices known = panel_.observed_periods(variable_, {unit}, first_indices(panel_.axis.size()));
      std::erase_if(known, [&](Index t) { return std::ranges::binary_search(limits_.partly_excluded, t); });
      for (Index k = 1; k < known.size(); ++k) {
        if (known[k] == known[k - 1] + 1) continue;
        const FilledGap gap{.unit = unit,
                            .variable = variable_,
                            .before = known[k - 1],
                            .after = known[k],
                            .is_between_surveys = *std::ranges::upper_bound(surveyed_, known[k - 1]) == known[k]};
        const Index cells = interpolate(gap);
        if (cells > 0) gaps.push_back(gap);
        count += cells;
      }
    }
    return count;
  }

 private:
  // An outcome may jump where a treatment is anticipated, starts or ends, so a gap across such a border stays empty.
  // Of any other variable, only the cells before the treatment stay empty, as they would take in a treated value.
  [[nodiscard]] Index first_to_fill(const FilledGap& gap) const {
    Index first = gap.before + 1;
    const auto own = spans_.find(gap.unit);
    if (gap.is_between_surveys || own == spans_.end()) return first;
    for (const TreatedSpan& span : own->second) {
      if (enters_outcome_ && gap.crosses(span)) return gap.after;
      if (gap.crosses(span.first_affected)) first = std::max(first, span.first_affected);
    }
    return first;
  }

  Index interpolate(const FilledGap& gap) {
    const double first = panel_.value(gap.unit, gap.before, variable_);
    const double last = panel_.value(gap.unit, gap.after, variable_);
    if (std::isinf(first) || std::isinf(last)) return 0;
    Index count = 0;
    for (Index t = first_to_fill(gap); t < gap.after; ++t) {
      if (!std::isnan(panel_.value(gap.unit, t, variable_)) || std::ranges::binary_search(limits_.excluded, t))
        continue;
      panel_.cell(gap.unit, t, variable_) =
          first + (last - first) * (moments_[t] - moments_[gap.before]) / (moments_[gap.after] - moments_[gap.before]);
      ++count;
    }
    return count;
  }

  Panel& panel_;
  const CellLimits& limits_;
  Index variable_;
  Vector moments_;  // the calendar time of each period
  bool enters_outcome_ = false;
  Indices surveyed_;                                 // the periods in which a unit could have had a value
  std::map<Index, std::vector<TreatedSpan>> spans_;  // by unit
};

}  // namespace

std::vector<FilledGap> fill_missing(const Spec& spec, const CellLimits& limits, Panel& panel) {
  std::vector<FilledGap> gaps;
  for (const auto& [name, fill] : spec.fill) {
    const Index count = fill == Fill::zero
                            ? fill_with_zeros(panel, find_name(panel.variables, name).value(), limits.excluded)
                            : Interpolator(spec, limits, panel, name).fill(gaps);
    const std::string what = fmt::format("{} of {} {}", counted(count, "cell"), in_quotes(name),
                                         fill == Fill::zero ? "with zero" : "by interpolation");
    panel.notes.push_back("fill: " + what);
    if (count == 0) continue;
    warn(panel.warnings, WarningCode::cells_filled,
         "Filled {}, of {} in the panel. The fit and the tests take them as data.{}", what,
         panel.units.size() * panel.axis.size(),
         panel.absent_periods.empty()
             ? ""
             : fmt::format(" They include {}, for which the file has no row at all; period.exclude can leave that out.",
                           panel.axis.describe(panel.absent_periods)));
  }
  std::ranges::stable_sort(gaps, {}, &FilledGap::unit);
  return gaps;
}

}  // namespace synthctl
