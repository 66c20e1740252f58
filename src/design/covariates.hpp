#pragma once

#include "design/design.hpp"

/// The key `covariates`: adjusts the outcomes for variables that change over time, before any method is fitted.
namespace synthctl {

/// Estimates y_it = a_i + e_t + x_it'b by least squares over the untreated rows, for each outcome y, and subtracts
/// x_it'b from every cell of y. The slopes b go into the design's `slopes`, and the adjusted values into its `panel`.
void project_out_covariates(Design& design, Warnings& warnings);

}  // namespace synthctl
