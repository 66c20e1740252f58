#pragma once

#include <functional>

#include "design/bind.hpp"

/// The one entry of every refit. A placebo, a window of the power analysis, a fold and a resample are each a changed
/// spec on the same data, and `revise` gives the design that a run of that spec would have.
///
/// There is one difference from such a run: the cells that the study's own treatments affect still enter no
/// interpolation and no covariate's slope, even where the refit makes their unit a donor.
namespace synthctl {

/// The part that each unit plays in a refit. A unit may be listed twice, as in a bootstrap.
struct Roles {
  /// Each has the schedule of some treated unit of the study. The weights need not sum to 1.
  std::vector<TreatedUnit> treated{};
  Indices donors{};
  Indices barred{};  ///< treated units that are never donors
};

/// The roles in the study itself. The treated units include those that have no donor.
Roles roles_in(const Design& design);

/// The roles of a placebo in which only the donor `unit` is treated. The study's treated units take no part.
Roles donor_as_treated(const Design& design, Index unit, std::shared_ptr<const Schedule> schedule);

/// The roles of a placebo in which the donor `unit` is treated, and the study's one treated unit is a donor.
Roles swapped_with_treated(const Design& design, Index unit);

/// The roles in the study without one donor, which may also be a unit that is treated later.
Roles without_donor(const Design& design, Index unit);

/// How a refit differs from the study. Whatever is not set stays as it is.
struct Revision {
  std::optional<Roles> roles{};
  /// Every treatment starts so many periods earlier, and the analysed periods end before the true one.
  Index earlier = 0;
  /// With `earlier`: the number of analysed periods from each start on, in place of the spec's horizon.
  std::optional<Index> length{};
  /// Periods before the start that no fit may see, though their gaps are still measured.
  Indices held_out{};
  /// Changes keys that only the method reads, such as its penalty.
  std::function<void(Spec&)> change_method_keys{};
  /// Changes keys on which the design depends, such as the predictors. It must not change how values are prepared.
  std::function<void(Spec&)> change_design_keys{};
  /// Other values in place of those that were read, with the same units, periods and variables.
  std::shared_ptr<const Panel> data{};
  std::vector<RemovedEffect> removed_effects{};
  Preparation preparation = Preparation::as_own_run;
};

/// The design of the study with this revision. Throws an InputError wherever a run of the revised spec would.
Design revise(const Design& study, Revision revision, Warnings& warnings);

/// The message of a refit's error without the names of the study's files, as results hold no paths.
std::string without_paths(const Design& study, std::string message);

}  // namespace synthctl
