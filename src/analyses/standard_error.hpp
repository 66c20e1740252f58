#pragma once

#include "spec/spec.hpp"

/// What other analyses need to know of the analysis `standard_error`.
namespace synthctl {

/// Whether the analysis `interval` runs beside the standard error. It does for a method that always has a standard
/// error, and wherever that may come from placebos, as it is then far too small for a large or unusual unit.
bool standard_error_implies_interval(const Spec& spec);

/// Its number of draws, or nothing if the spec does not run it.
std::optional<Index> standard_error_draws(const Spec& spec);

}  // namespace synthctl
