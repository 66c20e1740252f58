#pragma once

#include "analyses/refit.hpp"

namespace synthctl {

/// How an effect of size 1 changes a treated cell.
enum class Dose : std::uint8_t {
  constant,
  proportional,  ///< by its own value
};

inline double dose_at(Dose dose, const Design& design, Index unit, Index period) {
  return dose == Dose::constant ? 1 : design.observed(unit, period);
}

/// A test of a study, made once and then asked what it would say had an effect been added to the treated cells.
struct Trial {
  std::function<double(double effect)> p_value;
  double least_p_value = 0;
  bool proved = true;
};

/// Each may throw NotApplicable. `baseline.own` holds that test's options.
Trial try_placebo(const Baseline& baseline, Dose dose);
Trial try_conformal(const Baseline& baseline, Dose dose);
Trial try_t_test(const Baseline& baseline, Dose dose);

}  // namespace synthctl
