#pragma once

#include "design/assignment.hpp"

/// The key `groups`, which sorts the treated units into groups that each get an effect of their own.
namespace synthctl {

struct TreatedGroup {
  std::string name;
  Indices units;  ///< in the panel's order
};

struct Grouping {
  Spec given_spec;  ///< the spec before any default was filled in, from which each group's run starts
  std::vector<TreatedGroup> groups{};  ///< in the order of their names, or of their codes
  Indices treated{};                   ///< all units that the spec treats, with those that are set aside
  /// With staggered starts, the aggregate `each` has other parts for each group, so the stored spec must leave it
  /// whole.
  std::optional<Spec> stored_spec{};
};

/// Finds the group of each treatment that is not set aside. Throws if a unit has none, or more than one. `flags` is the
/// panel from which the treatment column was read.
Grouping find_groups(Spec given_spec, const Design& design, const std::vector<Assignment::Treatment>& treatments,
                     const Panel& flags);

}  // namespace synthctl
