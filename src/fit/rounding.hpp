#pragma once

#include "fit/study.hpp"

/// Handles predictors that are linearly related but for rounding, which a fit would otherwise match like data. See
/// "Identities and rounding" in docs/methods.md.
namespace synthctl {

/// Makes exact, with a warning, the identities among the study's predictors that hold to single precision. With
/// "rounding": "remove", it does the same for coarser identities. Each step of cross-validation is treated on its own.
void settle_identities(Study& study);

/// The identities that still hold only up to the data's printed digits, written as equations in the predictors' own
/// units.
Names coarse_identities(const Study& study);

}  // namespace synthctl
