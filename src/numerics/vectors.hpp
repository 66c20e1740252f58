#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include "numerics/tolerances.hpp"

/// The project's types for vectors and indices, and simple statistics on them.
namespace synthctl {

using Index = std::size_t;
using Indices = std::vector<Index>;
using Vector = std::vector<double>;
using Values = std::span<const double>;

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

/// A closed interval. It is empty until it includes a value.
struct Interval {
  double lower = kInfinity;
  double upper = -kInfinity;

  void include(double value) {
    lower = value < lower ? value : lower;
    upper = value > upper ? value : upper;
  }
  [[nodiscard]] bool excludes_zero() const { return lower > 0 || upper < 0; }
};

/// Returns left - right, or exactly zero if that difference is only rounding error.
inline double clean_difference(double left, double right) {
  return std::abs(left - right) > tolerance::kSameNumber * std::abs(left) ? left - right : 0;
}

double dot(Values left, Values right);
inline double norm(Values values) { return std::sqrt(dot(values, values)); }
double sum(Values values);
double mean(Values values);
double median(Vector values);
/// The quantile at `share`, interpolated between the sorted values as R and NumPy do by default.
double quantile(Vector values, double share);
double root_mean_square(Values values);
/// The variance with the divisor n - 1. It is zero for a single value.
double sample_variance(Values values);
/// The largest |left[i] - right[i]|.
double largest_difference(Values left, Values right);
/// The median absolute value of the entries that are not zero, or 1 if there are none. Outliers of any size do not move
/// it. Entries that are rounding noise do, so code that computes a difference which should vanish must make it exactly
/// zero.
double typical_size(Values values);
/// The values divided by their sum.
Vector shares(Vector values);
/// The values at `positions`, in that order.
Vector select(Values values, const Indices& positions);
/// A vector of length `size` that has `values` at `positions`, and zeros elsewhere.
Vector scatter(Values values, const Indices& positions, Index size);
/// The indices 0, 1, ..., count - 1.
Indices first_indices(Index count);
Indices nonzero_positions(Values values);
/// The positions that sort `values` upwards; equal values keep their order.
Indices ascending_order(Values values);

}  // namespace synthctl
