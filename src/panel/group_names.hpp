#pragma once

#include "base/text.hpp"
#include "numerics/vectors.hpp"

namespace synthctl {

/// "Total", "Total: Account", "All" and the like: more likely a sum of rows than one of them.
bool names_a_total(std::string_view name);

/// Tells the groups that statistical agencies list among their units, by name or by code.
class Aggregates {
 public:
  /// Some names are groups only in certain company: "United States" among its states.
  explicit Aggregates(const Names& units);

  [[nodiscard]] bool is_group(const std::string& unit) const;
  /// By hierarchical codes: DE2 holds DE21, and 06000 holds 06037.
  [[nodiscard]] static bool holds(const std::string& whole, const std::string& part);

 private:
  bool within_us_ = false;
  bool within_canada_ = false;
  bool within_germany_ = false;
  bool has_fips_codes_ = false;
};

}  // namespace synthctl
