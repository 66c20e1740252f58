#pragma once

#include <cfloat>
#include <cmath>
#include <compare>
#include <limits>

/// The type Extended, a floating-point number with at least 64 significant bits, for solves that doubles cannot settle.
namespace synthctl {

/// A number held as the sum of two doubles (Dekker 1971). It replaces x86's `long double` where that type is only a
/// double, as on Apple's processors, or is computed slowly in software, as on other ARM systems.
class DoubleDouble {
 public:
  constexpr DoubleDouble(double value = 0) : high_(value) {}  // NOLINT(google-explicit-constructor): as for long double
  explicit constexpr operator double() const { return high_; }

  friend constexpr DoubleDouble operator-(DoubleDouble value) { return {-value.high_, -value.low_}; }
  friend DoubleDouble operator+(DoubleDouble left, DoubleDouble right) {
    const double sum = left.high_ + right.high_;
    const double part = sum - left.high_;
    return normalised(sum, (left.high_ - (sum - part)) + (right.high_ - part) + (left.low_ + right.low_));
  }
  friend DoubleDouble operator-(DoubleDouble left, DoubleDouble right) { return left + -right; }
  friend DoubleDouble operator*(DoubleDouble left, DoubleDouble right) {
    const double product = left.high_ * right.high_;
    return normalised(
        product, std::fma(left.high_, right.high_, -product) + (left.high_ * right.low_ + left.low_ * right.high_));
  }
  friend DoubleDouble operator/(DoubleDouble left, DoubleDouble right) {
    const double quotient = left.high_ / right.high_;
    return normalised(quotient, (left - right * quotient).high_ / right.high_);
  }
  DoubleDouble& operator+=(DoubleDouble other) { return *this = *this + other; }
  DoubleDouble& operator-=(DoubleDouble other) { return *this = *this - other; }
  DoubleDouble& operator*=(DoubleDouble other) { return *this = *this * other; }
  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 takes the 0 in a generated comparison for a pointer
  friend constexpr auto operator<=>(const DoubleDouble&, const DoubleDouble&) = default;

  friend DoubleDouble abs(DoubleDouble value) { return value.high_ < 0 ? -value : value; }
  friend DoubleDouble sqrt(DoubleDouble value) {
    const DoubleDouble root = std::sqrt(value.high_);
    return normalised(root.high_, (value - root * root).high_ / (2 * root.high_));
  }

 private:
  constexpr DoubleDouble(double high, double low) : high_(high), low_(low) {}

  // Adds a small correction to `high`, and keeps the rounding error of that sum as the low part. The correction is NaN
  // if `high` is infinite or is the square root of zero, and is then ignored.
  static DoubleDouble normalised(double high, double correction) {
    if (!std::isfinite(correction)) return high;
    const double sum = high + correction;
    return {sum, correction - (sum - high)};
  }

  double high_;
  double low_ = 0;
};

#if LDBL_MANT_DIG == 64 && !defined(SYNTHCTL_DOUBLE_DOUBLE)
using Extended = long double;
#else
using Extended = DoubleDouble;
#endif

/// The relative rounding error of a type. Extended counts as 64 bits on every system, so that tolerances are the same
/// everywhere.
template <class Real>
inline constexpr double kPrecision = 0x1p-63;
template <>
inline constexpr double kPrecision<double> = std::numeric_limits<double>::epsilon();

/// Templates call abs and sqrt without a namespace, so that they find these for built-in types and the friends above
/// for DoubleDouble.
using std::abs;
using std::sqrt;

}  // namespace synthctl
