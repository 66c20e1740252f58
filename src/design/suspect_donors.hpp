#pragma once

#include "design/design.hpp"

namespace synthctl {

/// What to search for donors that overlap with a treated unit.
struct OverlapSearch {
  Indices treated;
  Indices donors;
  Indices periods;        ///< those before any treatment; the values of other periods are not looked at
  const Panel* prepared;  ///< the panel that has the outcome
  Index outcome;
};

/// Finds the donors that are groups, or that hold a treated unit, lie within one, or copy one. Each has its reason,
/// which is empty for a group that is known by its name. Sums are looked for in `as_read`, before any log or ratio is
/// taken.
std::map<Index, std::string> overlapping_donors(const Panel& as_read, const OverlapSearch& search);
/// Puts the first of those reasons into one sentence, without a full stop.
std::string describe_overlaps(const Panel& panel, const std::map<Index, std::string>& donors);

/// Warns of donors that are no peers of the treated units: totals, groups, and columns that are no units at all.
void warn_of_donors(const Design& design, Warnings& warnings);

}  // namespace synthctl
