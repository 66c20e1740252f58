#pragma once

#include "analyses/refit.hpp"

namespace synthctl {

/// Warns of identities that hold up to the predictors' printed digits, with the effect once they are made exact.
void warn_of_rounded_identities(const Design& design, const Estimate& estimate, Warnings& warnings);

}  // namespace synthctl
