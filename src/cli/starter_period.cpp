#include "cli/starter_period.hpp"

#include <algorithm>
#include <cmath>

#include "design/design.hpp"

namespace synthctl {

std::optional<StarterPeriods> starter_periods(const Panel& panel, Index outcome, Index treated, const Indices& donors,
                                              std::optional<Index> start) {
  const Indices periods =
      panel.observed_periods(outcome, first_indices(panel.units.size()), first_indices(panel.axis.size()));
  const Indices own = panel.observed_periods(outcome, {treated}, periods);
  if (own.empty()) return std::nullopt;
  const StarterPeriods whole{.first = own.front(), .last = own.back()};
  const auto at = static_cast<Index>(std::ranges::lower_bound(periods, start.value_or(0)) - periods.begin());
  if (at < kLeastPrePeriods || at == periods.size()) return whole;

  // A unit's stretch is given by positions in `periods`. It has none if it lacks one of the periods next to the start.
  const auto stretch_of = [&](Index unit) -> std::optional<StarterPeriods> {
    const auto has = [&](Index k) { return !std::isnan(panel.value(unit, periods[k], outcome)); };
    if (!has(at)) return std::nullopt;
    StarterPeriods stretch{.first = at, .last = at};
    while (stretch.first > 0 && has(stretch.first - 1)) --stretch.first;
    while (stretch.last + 1 < periods.size() && has(stretch.last + 1)) ++stretch.last;
    return stretch.first + kLeastPrePeriods <= at ? std::optional(stretch) : std::nullopt;
  };
  std::optional<StarterPeriods> chosen = stretch_of(treated);
  if (!chosen) return whole;
  Indices firsts;
  Indices lasts;
  Index complete = 0;
  for (const Index donor : donors) {
    const auto stretch = stretch_of(donor);
    if (!stretch) continue;
    firsts.push_back(stretch->first);
    lasts.push_back(stretch->last);
    complete += stretch->first <= chosen->first && stretch->last >= chosen->last ? 1 : 0;
  }
  if (complete < std::min(firsts.size(), std::max<Index>(2, firsts.size() / 5))) {
    std::ranges::sort(firsts);
    std::ranges::sort(lasts, std::greater{});
    // Three quarters reach each end, so at least half reach both.
    const Index rank = 3 * firsts.size() / 4;
    chosen = {.first = std::max(chosen->first, firsts[rank]),
              .last = std::min(chosen->last, lasts[rank]),
              .is_narrowed_for_donors = true};
  }
  return StarterPeriods{.first = periods[chosen->first],
                        .last = periods[chosen->last],
                        .is_narrowed_for_donors = chosen->is_narrowed_for_donors};
}

}  // namespace synthctl
