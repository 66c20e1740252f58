#pragma once

#include "fit/estimate.hpp"

namespace synthctl {

/// What an outcome's numbers are, as far as that decides how an effect on it can be put in percent.
enum class Measure : std::uint8_t {
  level,
  rate,         ///< a percentage of it could be taken for percentage points
  log,          ///< as the spec says
  perhaps_log,  ///< as its name or its expression suggests
};

Measure measure_of(const Design& design, Index outcome);

/// 100 (exp(gap) - 1)
double percent_of_log(double gap);

/// For a log, the change of the level; else the effect over the synthetic outcome after the start. Nothing if that is
/// not positive throughout, or may be a log.
std::optional<double> percent_effect(const Design& design, const Estimate& estimate, Index outcome);

/// What percentage an average effect of any size would be. Without it, the outcome would have had its actual mean less
/// that effect. Where `percent_effect` has a value, this gives it for the estimate.
double effect_in_percent(const Design& design, const Estimate& estimate, Index outcome, double effect);

/// The sum of the gaps over all treated unit-periods, without the units' weights. There is none for a log or an index,
/// whose sums mean nothing.
std::optional<double> total_effect(const Design& design, const Estimate& estimate, Index outcome);

/// The sum of the gaps from the start on; for several treated units, the weighted mean of their sums.
double cumulative_effect(const Estimate& estimate, Index outcome);

}  // namespace synthctl
