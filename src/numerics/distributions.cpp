#include "numerics/distributions.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <cmath>

namespace synthctl {

double two_sided_t_probability(double statistic, double degrees_of_freedom) {
  if (std::isnan(statistic)) return 1;  // a coefficient of 0 in a perfect fit
  if (std::abs(statistic) > 1e100) return 0;
  return 2 * cdf(boost::math::students_t(degrees_of_freedom), -std::abs(statistic));
}

}  // namespace synthctl
