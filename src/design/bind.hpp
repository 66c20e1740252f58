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

struct Rebound {
  Design design;
  Names lost_predictors;  ///< left out, as they have no data in the refit's periods
};

/// The same for a refit, whose units are given. `stages` are those of the study that it comes from: its treatments
/// still limit the cells, and its prepared panel, unless that is null, is used again where the refit would make the
/// same.
Rebound bind_refit(Spec spec, Assignment units, PanelStages stages, Preparation preparation);

/// Takes these amounts off the outcomes of the design's unadjusted panel.
void remove_effects(Design& design, const std::vector<RemovedEffect>& effects);

}  // namespace synthctl
