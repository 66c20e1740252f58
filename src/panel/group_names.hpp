// Recognises the names and codes of totals and of groups of units, such as "World" or EU27, which make poor donors.
#pragma once

#include "base/text.hpp"
#include "numerics/vectors.hpp"

namespace synthctl {

/// Whether a name such as "Total", "Total: Account" or "All" suggests a sum of other rows.
bool names_a_total(std::string_view name);

/// Tells the groups that statistical agencies list among their units, by name or by code.
class Aggregates {
 public:
  /// `units` are all the panel's units. They matter because "United States" is a group among US states, but not among
  /// countries.
  explicit Aggregates(const Names& units);

  /// Whether the unit's name or code is that of a known group.
  [[nodiscard]] bool is_group(const std::string& unit) const;

 private:
  bool within_us_ = false;
  bool within_canada_ = false;
  bool within_germany_ = false;
  bool has_fips_codes_ = false;  // some units are states with five-digit FIPS codes
};

}  // namespace synthctl
