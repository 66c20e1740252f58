#include "numerics/lattice.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace synthctl {
namespace {

constexpr double kMostSteps = 0x1p20;

// The denominator of the first convergent of the value's continued fraction that lies within `error` of the value.
double denominator_of(double value, double error) {
  double previous = 0;
  double denominator = 1;
  for (double rest = value - std::floor(value);
       denominator <= kMostSteps &&
       std::abs(value * denominator - std::round(value * denominator)) > error * denominator;) {
    const double whole = std::floor(1 / rest);
    rest = 1 / rest - whole;
    previous = std::exchange(denominator, whole * denominator + previous);
  }
  return denominator;
}

}  // namespace

std::optional<double> lattice_step(Values values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  if (largest == 0) return std::nullopt;
  double steps = 1;
  for (const double value : values) {
    steps *= denominator_of(std::abs(value) / largest * steps, tolerance::kLatticeStep * steps);
    if (!(steps <= kMostSteps)) return std::nullopt;
  }
  // If one value is huge, the others pass for zero steps within the tolerance. That is no true lattice.
  const double step = largest / steps;
  const bool loses_values =
      std::ranges::any_of(values, [&](double value) { return value != 0 && std::abs(value) < step / 2; });
  return loses_values ? std::nullopt : std::optional(step);
}

}  // namespace synthctl
