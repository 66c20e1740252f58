#pragma once

namespace synthctl {

/// P(|T| >= |statistic|) for Student's t.
double two_sided_t_probability(double statistic, double degrees_of_freedom);

}  // namespace synthctl
