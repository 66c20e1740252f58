#include "base/portable_math.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace synthctl::portable {
namespace {

// ln 2 = kLn2High + kLn2Low. The first part has so few bits that its product with any exponent of a double is exact.
constexpr double kLn2High = 0x1.62e42feep-1;
constexpr double kLn2Low = 0x1.a39ef35793c76p-33;

constexpr auto kInverseFactorials = [] {
  std::array<double, 24> terms{1};
  for (std::size_t n = 1; n < terms.size(); ++n) terms[n] = terms[n - 1] / static_cast<double>(n);
  return terms;
}();

}  // namespace

// e^x = 2^k e^r, where the whole number k is chosen so that |r| <= (ln 2) / 2. Taylor's series gives e^r.
double exp(double value) {
  if (std::isnan(value)) return value;
  value = std::clamp(value, -800.0, 800.0);
  const double twos = std::floor(value * std::numbers::log2e + 0.5);
  const double rest = (value - twos * kLn2High) - twos * kLn2Low;
  double series = 0;
  for (std::size_t n = 14; n-- > 0;) series = series * rest + kInverseFactorials[n];
  return std::ldexp(series, static_cast<int>(twos));
}

// ln(2^k m) = k ln 2 + 2 artanh((m - 1) / (m + 1)), where m lies between 1 / sqrt 2 and sqrt 2. The series r + r^3 / 3
// + r^5 / 5 + ... gives artanh r.
double log(double value) {
  int twos = 0;
  double mantissa = std::frexp(value, &twos);
  if (mantissa < std::numbers::sqrt2 / 2) {
    mantissa *= 2;
    --twos;
  }
  const double ratio = (mantissa - 1) / (mantissa + 1);
  double series = 0;
  for (int n = 21; n > 0; n -= 2) series = series * ratio * ratio + 1.0 / n;
  return twos * kLn2High + (2 * ratio * series + twos * kLn2Low);
}

// cos(2 pi t) = sin(2 pi (|t - 1/2| - 1/4)). That angle is at most pi / 2 in size, so the sine's Taylor series
// converges fast.
double cos_of_turns(double turns) {
  const double angle = 2 * std::numbers::pi * (std::abs(turns - 0.5) - 0.25);
  double series = 0;
  for (std::size_t n = 12; n-- > 0;) series = kInverseFactorials[2 * n + 1] - series * angle * angle;
  return angle * series;
}

double power_of_ten(int exponent) {
  double power = 1;
  for (int n = std::abs(exponent); n > 0; --n) power *= 10;
  return exponent < 0 ? 1 / power : power;
}

}  // namespace synthctl::portable
