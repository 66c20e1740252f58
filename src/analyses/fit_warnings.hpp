#pragma once

#include "fit/estimate.hpp"

/// The diagnostics of the main fit. docs/inference.md gives the rule of each warning.
namespace synthctl {

/// Warns where the main estimate should not be believed, however well it was solved.
void diagnose(const Design& design, const Estimate& estimate, Warnings& warnings);

/// Each outcome's average effect in a run without the key `covariates`, as a covariate that the treatment moves takes
/// the effect away. It is empty if there are no covariates, or if that run fails.
Vector effects_without_covariates(const Design& design);

}  // namespace synthctl
