#pragma once

#include "design/design.hpp"

namespace synthctl {

/// Who is treated, from when, and who may be a donor.
struct Assignment {
  struct Treatment {
    Index unit;
    Index start;
    Index end = kNever;
  };
  std::vector<Treatment> treated;  ///< by unit
  Indices donors;                  ///< ascending
  Indices barred;                  ///< treated units that `donors.where` rules out
  bool has_uneven_records = false;

  [[nodiscard]] Indices all_units() const;
  [[nodiscard]] Index earliest_start() const;
  [[nodiscard]] bool is_staggered() const;
};

/// Throws if the spec names a column or a unit that the panel lacks; all of them are listed.
void check_names(const Spec& spec, const Panel& panel);

/// Also writes the units into `spec` as the data spell them.
Assignment assign_units(Spec& spec, const Panel& panel, Warnings& warnings);

/// Sets each treated unit's weight from `treated_weights`, scaled to sum 1.
void weigh_treated_units(Design& design);

}  // namespace synthctl
