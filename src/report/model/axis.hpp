#pragma once

#include "base/text.hpp"
#include "numerics/vectors.hpp"
#include "panel/time.hpp"
#include "spec/figure_settings.hpp"

/// A chart's axes: the range that each covers, and its ticks with their labels.
namespace synthctl {

struct Axis {
  struct Tick {
    double value;
    std::string label;
  };
  double low = 0;
  double high = 1;
  std::vector<Tick> ticks{};

  /// The pixel at which `value` lies, given the pixels of the two ends of the axis.
  [[nodiscard]] double place(double value, double low_pixel, double high_pixel) const {
    return low_pixel + (value - low) / (high - low) * (high_pixel - low_pixel);
  }
};

/// An axis that covers the finite values, with ticks at round numbers. `suffix` follows each label, as "%" does.
/// It has at most about `most_steps` steps between ticks, and it ends exactly at those ends that `fixed` gives.
Axis value_axis(Values values, std::string_view suffix = "", double most_steps = 7, const AxisRange& fixed = {});
/// An axis for whole numbers, such as event times or pool sizes.
Axis count_axis(double low, double high);
/// An axis that covers these times, each at its `position`. Its ticks are round years or, over a short span, months,
/// days or hours.
Axis time_axis(const std::vector<Time>& times);

}  // namespace synthctl
