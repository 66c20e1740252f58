#pragma once

#include "design/design.hpp"

/// The spec of a refit that uses other periods than the study does.
namespace synthctl {

/// Rewrites the design's spec for a start that is `distance` periods earlier. The fit period, the predictors' periods
/// and those of the outcome model move back with the start, unless a predictor's `in_time` says otherwise. The analysed
/// periods, the horizon and absolute exclusions stay where they are. Returns the names of the predictors that it has
/// removed because they have no period left.
Names move_periods_back(Spec& spec, const Design& design, Index distance);

/// Rewrites the spec so that no fit, predictor or outcome model sees the periods of `block`, or any from the start on.
/// All treated units must have one start. Returns the names of the predictors that have no period left.
Names hold_out_periods(Spec& spec, const Design& design, const Indices& block);

}  // namespace synthctl
