#pragma once

#include "design/design.hpp"

/// Who is treated, from when, and who may be a donor, before any period or cell has been checked.
namespace synthctl {

struct Assignment {
  struct Treatment {
    Index unit = 0;
    Index start = 0;
    Index end = kNever;     ///< the first period after a treatment that stops
    Indices paused{};       ///< under "treatment_ends": "skip", the periods in which the treatment is off
    Indices holes{};        ///< a refit passes on the periods that `incomplete_treated` has left out
    PeriodLimits limits{};  ///< a refit may narrow the periods that the spec asks for
    double weight = 1;      ///< a refit passes on the weights that the spec gives by name
  };
  std::vector<Treatment> treated;  ///< in the panel's order
  Indices donors;                  ///< in the panel's order
  Indices barred;                  ///< treated units that `donors.where` rules out as donors
  Indices set_aside;               ///< treated units that take no part in the study
                                   /// If set, only so many periods from each start on are analysed.
  std::optional<Index> length;
  bool has_uneven_records = false;  ///< the treated units differ in their analysed periods

  [[nodiscard]] Indices all_units() const;
  [[nodiscard]] Index earliest_start() const;
  [[nodiscard]] Index latest_start() const;
  [[nodiscard]] bool is_staggered() const;
};

/// Throws if the spec names a column or a unit that the panel lacks. The error lists all of them.
void check_names(const Spec& spec, const Panel& panel);

/// Finds the treated units and the donors, and writes their names into `spec` as the data spell them. The treated units
/// in `set_aside` are neither.
Assignment assign_units(Spec& spec, const Panel& panel, const Indices& set_aside, Warnings& warnings);

/// Sets each treated unit's weight from `treated_weights`, and scales the weights to sum 1. A refit keeps the weights
/// that it was given, unless they come from a column.
void weigh_treated_units(Design& design);

}  // namespace synthctl
