#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "numerics/vectors.hpp"

/// The cells that must not influence others: a treated, anticipated or excluded cell takes no part in any
/// interpolation, slope or fit.
namespace synthctl {

/// A period that comes after all others.
inline constexpr Index kNever = std::numeric_limits<Index>::max();

/// When one unit is under treatment. Periods are positions on the panel's axis.
struct TreatedSpan {
  Index unit = 0;
  Index first_affected = 0;  ///< the first period of anticipation, or else the start
  Index start = 0;
  Index end = kNever;  ///< the first period after a treatment that stops
  Indices paused{};    ///< the periods after the start in which a treatment that may resume is off, ascending

  [[nodiscard]] bool is_paused(Index period) const { return std::ranges::binary_search(paused, period); }
  bool operator==(const TreatedSpan&) const = default;
};

/// The treatments and exclusions that decide which cells may influence others.
struct CellLimits {
  /// In a refit these are its own treatments and those of the study that it comes from, so a unit may have several.
  std::vector<TreatedSpan> treated;
  /// The periods that `period.exclude` leaves out for every unit, ascending.
  Indices excluded;
  /// The periods that a relative `period.exclude` leaves out for only some of several starts, ascending. Their values
  /// stay for the other starts, but nothing is interpolated from them and no lag reads them.
  Indices partly_excluded;

  /// For each of `units` units, the first period in which some treatment affects it, or kNever.
  [[nodiscard]] Indices first_affected_periods(Index units) const {
    Indices first(units, kNever);
    for (const TreatedSpan& span : treated) first[span.unit] = std::min(first[span.unit], span.first_affected);
    return first;
  }
};

}  // namespace synthctl
