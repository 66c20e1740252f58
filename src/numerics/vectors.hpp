#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include "numerics/tolerances.hpp"

namespace synthctl {

using Index = std::size_t;
using Indices = std::vector<Index>;
using Vector = std::vector<double>;
using Values = std::span<const double>;

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

/// Empty until it includes a value.
struct Interval {
  double lower = kInfinity;
  double upper = -kInfinity;

  void include(double value) {
    lower = value < lower ? value : lower;
    upper = value > upper ? value : upper;
  }
  [[nodiscard]] bool excludes_zero() const { return lower > 0 || upper < 0; }
};

/// Zero where it is rounding.
inline double clean_difference(double left, double right) {
  return std::abs(left - right) > tolerance::kSameNumber * std::abs(left) ? left - right : 0;
}

double dot(Values left, Values right);
inline double norm(Values values) { return std::sqrt(dot(values, values)); }
double sum(Values values);
double mean(Values values);
double median(Vector values);
/// Interpolated between the sorted values, as by default in R and NumPy.
double quantile(Vector values, double share);
double root_mean_square(Values values);
/// With divisor n - 1; zero for a single value.
double sample_variance(Values values);
double largest_difference(Values left, Values right);
/// The median size of the entries that are not zero; 1 if there are none. Outliers of any size do not move it. Rounding
/// noise does, so whatever computes a difference that should vanish must make it zero.
double typical_size(Values values);
/// Scaled to sum 1.
Vector shares(Vector values);
Vector select(Values values, const Indices& positions);
/// `values` at `positions` in a vector that is otherwise zero.
Vector scatter(Values values, const Indices& positions, Index size);
/// 0, 1, ..., count - 1.
Indices first_indices(Index count);
Indices nonzero_positions(Values values);
/// The positions that sort `values` upwards; equal values keep their order.
Indices ascending_order(Values values);

}  // namespace synthctl
