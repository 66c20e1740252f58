#pragma once

#include "base/text.hpp"
#include "numerics/vectors.hpp"
#include "panel/time.hpp"

namespace synthctl {

struct Axis {
  struct Tick {
    double value;
    std::string label;
  };
  double low = 0;
  double high = 1;
  std::vector<Tick> ticks;

  /// Where `value` lies between the pixels of the two ends.
  [[nodiscard]] double place(double value, double low_pixel, double high_pixel) const {
    return low_pixel + (value - low) / (high - low) * (high_pixel - low_pixel);
  }
};

/// Covers the finite values, with ticks at round numbers.
Axis value_axis(Values values, std::string_view suffix = "");
/// Covers whole numbers, such as event times or sizes.
Axis count_axis(double low, double high);
/// Covers these times, at their `position`: round years, or months and days over short spans.
Axis time_axis(const std::vector<Time>& times);

}  // namespace synthctl
