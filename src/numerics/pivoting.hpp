#pragma once

#include <algorithm>

#include "numerics/simd.hpp"

/// The two loops of a method that moves along the edges of a polyhedron: the ratio test, and the update of a column
/// after a pivot. All arrays have a padded length, and the rates are zero in the padding.
namespace synthctl::pivoting {

/// Variables with their present values and their bounds, which may be infinite.
struct BoundedValues {
  Vector values;
  Vector lower;
  Vector upper;

  explicit BoundedValues(Index count = 0)
      : values(padded(count)), lower(padded(count), -kInfinity), upper(padded(count), kInfinity) {}

  void move(double step, const double* rates) { simd::add_multiple(values.data(), step, rates, values.size()); }
  /// How far a variable lies outside its bounds. It is negative inside them.
  [[nodiscard]] double excess(Index i) const { return std::max(lower[i] - values[i], values[i] - upper[i]); }
};

/// What the ratio test overlooks.
struct Leeway {
  double rate;       ///< a variable that changes no faster than this blocks nothing
  double overshoot;  ///< a variable may pass its bound by this much, if another that changes faster then blocks
  double excess = kInfinity;  ///< a variable that is already this far beyond its bound blocks nothing
};

/// The variable that first reaches a bound, and the length of the step that takes it there.
struct Block {
  Index position = 0;
  double step = kInfinity;
};

/// The ratio test for a move by sign * rates. It takes the least (room + overshoot) / |rate|, which among variables
/// that block at nearly the same step is the one with the largest pivot (Harris 1973).
inline Block first_block(const BoundedValues& variables, const double* rates, double sign, const Leeway& leeway) {
  using simd::at;
  using simd::Doubles;
  const Doubles zeros = {};
  Doubles largest = {};
  Doubles where = {};
  Doubles here = {0, 1, 2, 3};
  for (Index i = 0; i < variables.values.size(); i += 4, here += 4) {
    const Doubles rate = sign * at(rates + i).lanes;
    const Doubles value = at(&variables.values[i]).lanes;
    const auto rises = rate > 0;
    const Doubles room = rises ? at(&variables.upper[i]).lanes - value : value - at(&variables.lower[i]).lanes;
    const Doubles speed = rises ? rate : -rate;
    const Doubles urgency = speed / ((room > 0 ? room : zeros) + leeway.overshoot);
    const Doubles counted = ((speed > leeway.rate) & (room > -leeway.excess)) != 0 ? urgency : zeros;
    where = counted > largest ? here : where;
    largest = counted > largest ? counted : largest;
  }
  const int low = largest[1] > largest[0] ? 1 : 0;
  const int high = largest[3] > largest[2] ? 3 : 2;
  const int lane = largest[high] > largest[low] ? high : low;
  if (largest[lane] == 0) return {};
  const auto i = static_cast<Index>(static_cast<int>(where[lane]));
  const double rate = sign * rates[i];
  const double bound = rate > 0 ? variables.upper[i] : variables.lower[i];
  return {.position = i, .step = std::max(0.0, (bound - variables.values[i]) / rate)};
}

/// A pivot exchanges the basic variable at `position` for the non-basic one whose column is `rates`. This turns `rates`
/// into the column of the variable that has become non-basic.
inline void invert(double* rates, Index position, Index size) {
  const double inverse = 1 / rates[position];
  for (Index i = 0; i < size; i += 4) simd::at(rates + i).lanes *= inverse;
  rates[position] = inverse;
}

/// Updates another column for that pivot, given the column that `invert` made. Returns its squared length, in which the
/// entry at `position` counts only roughly.
inline double eliminate(double* column, const double* inverted, Index position, Index size) {
  const double factor = column[position];
  simd::Doubles squares = {};
  for (Index i = 0; i < size; i += 4) {
    const simd::Doubles entries = simd::at(column + i).lanes - factor * simd::at(inverted + i).lanes;
    simd::at(column + i).lanes = entries;
    squares += entries * entries;
  }
  column[position] = -factor * inverted[position];
  return (squares[0] + squares[2]) + (squares[1] + squares[3]);
}

}  // namespace synthctl::pivoting
