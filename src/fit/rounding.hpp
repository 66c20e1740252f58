#pragma once

#include "fit/study.hpp"

/// Handles predictors that are linearly related but for rounding, which a fit would otherwise match like data. See
/// "Identities and rounding" in docs/methods.md.
namespace synthctl {

/// A predictor's rows of X as the data have them: donor minus treated, over the predictor's scale.
Dense unmoved_rows(const Block& raw);

/// Makes exact, with a warning, the identities among the study's predictors that hold to single precision, and records
/// how far that moved X. With "rounding": "remove" it does the same for coarser identities, and with "exact" it moves
/// nothing. Each step of cross-validation is treated on its own.
void settle_identities(Study& study);

/// The study as it was before settle_identities.
Study with_unmoved_predictors(Study study);

/// Whether "rounding": "exact" has left an identity in X that misses by less than single precision does. Such a miss
/// may be too small for the tolerances of the search, so its bounds in floating point prove nothing then.
bool keeps_fine_identities(const Study& study);

/// The identities that still hold only up to the data's printed digits, written as equations in the predictors' own
/// units.
Names coarse_identities(const Study& study);

}  // namespace synthctl
