#pragma once

#include "design/assignment.hpp"

/// From a spec and a panel to a checked design. A run and its refits both come through here.
namespace synthctl {

/// Finds the spec's units, columns and periods in the panel, prepares the values, fills in the defaults, and checks
/// every cell in use.
Design bind_spec(Spec spec, std::shared_ptr<const Panel> panel, Warnings& warnings);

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
};

/// Binds the spec of a refit, whose units are given. `stages` are those of the original study. That study's treatments
/// still limit which cells may be used, and its prepared panel, unless null, is reused if the refit would prepare the
/// same values.
Rebound bind_refit(Spec spec, Assignment units, PanelStages stages, Preparation preparation);

/// Takes these amounts off the outcomes of the design's unadjusted panel.
void remove_effects(Design& design, const std::vector<RemovedEffect>& effects);

}  // namespace synthctl
