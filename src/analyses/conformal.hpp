#pragma once

#include "analyses/refit.hpp"

namespace synthctl {

struct ConformalPeriod {
  Index period = 0;
  double effect = 0;
  Interval interval;   ///< the outermost effects found that the test does not reject; infinite if it rejects none
  double p_value = 0;  ///< of the null effect in this period
  bool proved = true;  ///< every search behind it
};

struct Conformal {
  Index rank = 0;  ///< cyclic shifts whose post-periods have residuals at least as large, the true one included
  Index shifts = 0;
  double level = 0;  ///< of the intervals
  std::vector<ConformalPeriod> periods;
  bool proved = true;

  [[nodiscard]] double p_value() const { return static_cast<double>(rank) / static_cast<double>(shifts); }
};

/// Chernozhukov, Wuethrich and Zhu (2021).
Conformal analyse_conformal(const Baseline& baseline);

}  // namespace synthctl
