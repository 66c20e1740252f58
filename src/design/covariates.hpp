#pragma once

#include "design/design.hpp"

namespace synthctl {

/// Regresses each outcome on the covariates, with unit and period effects, over the untreated rows, and takes their
/// part off every cell. The result is the design's `panel`.
void project_out_covariates(Design& design, Warnings& warnings);

}  // namespace synthctl
