#pragma once

/// Probabilities and quantiles of Student's t distribution.
namespace synthctl {

/// P(|T| >= |statistic|) for Student's t.
double two_sided_t_probability(double statistic, double degrees_of_freedom);

/// The t with P(|T| <= t) = level. Infinite degrees of freedom give the normal distribution.
double two_sided_t_quantile(double level, double degrees_of_freedom);

}  // namespace synthctl
