#include "certificate/check/tangent_check.hpp"

#include <algorithm>

#include "base/diagnostics.hpp"

namespace synthctl::checker {
namespace {

// The largest value of rate r - curvature r^2 in the range, for a curvature that is not negative. It is at the vertex
// if that lies inside, and else at the end towards which the function rises.
mpq_class highest_in(const Range& range, const mpq_class& rate, const mpq_class& curvature) {
  const auto at = [&](const mpq_class& r) -> mpq_class { return r * (rate - curvature * r); };
  if (rate <= 2 * curvature * range.lower) return at(range.lower);
  if (rate >= 2 * curvature * range.upper) return at(range.upper);
  return rate * rate / (4 * curvature);
}

}  // namespace

std::vector<Range> ranges_of_rows(const ExactMatrix& x) {
  std::vector<Range> ranges;
  for (const Integers& row : x.rows) {
    const auto [least, largest] = std::minmax_element(row.begin(), row.end());
    ranges.push_back({.lower = mpq_class(*least) / x.denominator, .upper = mpq_class(*largest) / x.denominator});
  }
  return ranges;
}

// With g = sum_j alpha_j X_j and gamma = sum_j alpha_j, a minimiser has u'g >= gamma mu. As u_m = v_m r_m and mu = u'r,
// that is sum_m v_m r_m (g_m - gamma r_m) >= 0, where v is scaled so that floor <= v_m <= 1. Each term is at most
// c_m r_m + b_m, if b_m is the largest value of the term minus c_m r_m. The term is linear in v_m, so that value is
// reached at the floor or at 1.
mpq_class tangent_constant(const ExactProblem& problem, const std::vector<Range>& ranges, const Positions& donors,
                           const Fractions& alpha, const Fractions& slopes) {
  const OverDenominator whole = over_denominator(alpha);
  mpq_class gamma = 0;
  for (const mpq_class& multiplier : alpha) gamma += multiplier;
  if (gamma < 0) fail("its multipliers have a negative sum");
  mpq_class constant = 0;
  for (std::size_t m = 0; m < ranges.size(); ++m) {
    mpz_class total = 0;
    for (std::size_t k = 0; k < donors.size(); ++k) total += whole.numerators[k] * problem.x.rows[m][donors[k]];
    const mpq_class g = mpq_class(total) / (whole.denominator * problem.x.denominator);
    constant += std::max(highest_in(ranges[m], g - slopes[m], gamma),
                         highest_in(ranges[m], problem.floor * g - slopes[m], problem.floor * gamma));
  }
  return constant;
}

}  // namespace synthctl::checker
