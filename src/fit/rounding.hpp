#pragma once

#include "fit/study.hpp"

/// Predictors that are linearly related but for rounding, which would otherwise be matched like data.
namespace synthctl {

/// Makes the fine identities of each step exact, with a warning; and the coarse ones too, if the spec says so.
void settle_identities(Study& study);

/// The identities that are left, and that the printed digits explain, as equations in the data's terms.
Names coarse_identities(const Study& study);

}  // namespace synthctl
