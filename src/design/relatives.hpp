// Finds the units that overlap with a treated unit, and so would carry its treatment into the donor pool: groups that
// hold it, its own parts, and second copies of it.
#pragma once

#include "panel/panel.hpp"

namespace synthctl {

/// Collects such units, each with the first reason that was found.
class Relatives {
 public:
  Relatives(const Panel& panel, Indices treated);

  [[nodiscard]] const Indices& treated() const { return treated_; }
  [[nodiscard]] bool is_treated(Index unit) const { return is_treated_[unit]; }
  /// By unit, a clause such as `holds "Kansas" by its code`. It is empty for a group that is known only by its name.
  [[nodiscard]] const std::map<Index, std::string>& reasons() const { return reasons_; }

  void add(Index unit, std::string reason);
  /// Records that `whole` holds `part`, which matters only if one of the two is treated. `evidence` follows "by".
  void link(Index whole, Index part, std::string_view evidence);

 private:
  const Panel& panel_;
  Indices treated_;
  std::vector<bool> is_treated_;
  std::map<Index, std::string> reasons_;
};

/// Looks at the units' names, and at the names in other columns of the file.
void find_relatives_by_name(const Panel& panel, Relatives& relatives);
/// Looks at codes such as FIPS, NUTS and ISO 3166, in any column of the file.
void find_relatives_by_code(const Panel& panel, Relatives& relatives);
/// Looks for units whose values are the sum or the mean of others', in any of the panel's first variables. `periods`
/// lie before the treatment, and `pool` has the units of the study.
void find_relatives_by_sums(const Panel& panel, const Indices& pool, const Indices& periods, Relatives& relatives);
/// Looks for units that have a treated unit's values of `variable` in those periods.
void find_twins(const Panel& panel, Index variable, const Indices& periods, Relatives& relatives);

/// Whether a label tells the units apart, as a code or a name does and a region does not. A few may share a text.
bool identifies_units(const Panel::UnitLabel& label);

}  // namespace synthctl
