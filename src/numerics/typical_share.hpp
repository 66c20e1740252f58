#pragma once

#include <algorithm>

#include "numerics/vectors.hpp"

/// A comparison with a row's typical size that seldom needs that size, whose median is slow to find.
namespace synthctl {

/// Whether |value| > share * typical_size(row). The least and the largest entry of the row nearly always decide that.
inline bool exceeds_typical_share(double value, double share, Values row) {
  Interval sizes;
  for (const double entry : row) {
    if (entry != 0) sizes.include(std::abs(entry));
  }
  const double size = std::abs(value);
  if (sizes.lower <= sizes.upper && (size > share * sizes.upper || size <= share * sizes.lower))
    return size > share * sizes.upper;
  return size > share * typical_size(row);
}

}  // namespace synthctl
