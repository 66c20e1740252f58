#pragma once

#include "spec/spec.hpp"

/// What other analyses need to know of the analysis `standard_error`.
namespace synthctl {

/// Its number of draws, or nothing if the spec does not run it.
std::optional<Index> standard_error_draws(const Spec& spec);

}  // namespace synthctl
