#pragma once

#include "panel/panel.hpp"
#include "preparation/cell_limits.hpp"
#include "spec/spec.hpp"

/// The key `fill`: zeros or interpolated values in the place of missing ones.
namespace synthctl {

/// A run of one unit's missing cells that was filled by interpolation between the periods `before` and `after`.
struct FilledGap {
  Index unit = 0;
  Index variable = 0;
  Index before = 0;
  Index after = 0;
  /// No unit has the variable in between, as with a population between two censuses. Such a gap is filled even where a
  /// treatment starts within it.
  bool is_between_surveys = false;

  /// Whether a change in the period `border`, such as a treatment's start, separates the two values around the gap.
  [[nodiscard]] bool crosses(Index border) const { return before < border && border <= after; }
  [[nodiscard]] bool crosses(const TreatedSpan& span) const {
    for (Index t = before; t < after && !span.paused.empty(); ++t) {
      if (span.is_paused(t) != span.is_paused(t + 1)) return true;
    }
    return crosses(span.first_affected) || crosses(span.start) || crosses(span.end);
  }
};

/// Fills each variable that the spec names, and returns the interpolated gaps in the order of their units. Excluded
/// periods stay empty.
std::vector<FilledGap> fill_missing(const Spec& spec, const CellLimits& limits, Panel& panel);

}  // namespace synthctl
