#include "numerics/distributions.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <cmath>

namespace synthctl {

double two_sided_t_probability(double statistic, double degrees_of_freedom) {
  if (std::isnan(statistic)) return 1;  // the statistic is 0 / 0 for a coefficient of 0 in a perfect fit
  if (std::abs(statistic) > 1e100) return 0;
  return 2 * cdf(boost::math::students_t(degrees_of_freedom), -std::abs(statistic));
}

// The quantile is found by bisection, because Boost's own inverse takes seconds to compile.
double two_sided_t_quantile(double level, double degrees_of_freedom) {
  double low = 0;
  double high = 1;
  while (two_sided_t_probability(high, degrees_of_freedom) > 1 - level) high *= 2;
  for (int step = 0; step < 56; ++step) {
    const double middle = (low + high) / 2;
    (two_sided_t_probability(middle, degrees_of_freedom) > 1 - level ? low : high) = middle;
  }
  return high;
}

}  // namespace synthctl
