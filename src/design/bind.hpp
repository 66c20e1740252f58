#pragma once

#include "design/grouping.hpp"

/// From a spec and a panel to a checked design. A run and its refits both come through here.
namespace synthctl {

/// Finds the spec's units, columns and periods in the panel, prepares the values, fills in the defaults, and checks
/// every cell in use.
Design bind_spec(Spec spec, std::shared_ptr<const Panel> panel, Warnings& warnings);

/// The design of a run in which only this group of the study is treated, and the other groups are out of the pool. It
/// has the study's horizon, so that the groups can be compared, and no analyses.
Design bind_group(const Design& study, const TreatedGroup& group, Warnings& warnings);

/// How a refit's values are filled and derived.
enum class Preparation : std::uint8_t {
  as_own_run,
  /// For a method that tunes itself on earlier periods. Its start there is no treatment, so it must not undo the
  /// study's interpolation and leave holes that the user has filled.
  as_in_study,
};

/// The design of a refit, with the predictors that it had to drop.
struct Rebound {
  Design design;
  Names lost_predictors;  ///< left out, as they have no data in the refit's periods
  Warnings warnings{};    ///< of treated units that it has set aside
};

/// Binds the spec of a refit, whose units are given. `stages` are those of the original study. That study's treatments
/// still limit which cells may be used, and its prepared panel, unless null, is reused if the refit would prepare the
/// same values.
Rebound bind_refit(Spec spec, Assignment units, PanelStages stages, Preparation preparation);

/// Whether an outcome is still the level from which an index will be made, or is as it will be fitted.
enum class EffectsOn : std::uint8_t { levels, outcomes };

/// Takes those amounts off the design's unadjusted panel that are meant for this stage.
void remove_effects(Design& design, const std::vector<RemovedEffect>& effects, EffectsOn stage);

}  // namespace synthctl
