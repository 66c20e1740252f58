#pragma once

#include "fit/estimate.hpp"

/// The effect in other terms than the average gap: in percent, as a cumulative effect, and as a total.
namespace synthctl {

/// What an outcome's numbers are, as far as that decides how an effect on it can be put in percent.
enum class Measure : std::uint8_t {
  level,
  rate,         ///< a rate or a share, for which an effect in percent could be misread as percentage points
  log,          ///< a log, according to the spec
  perhaps_log,  ///< its name or its expression suggests a log, but the spec does not say
};

Measure measure_of(const Design& design, Index outcome);

/// The change of the level, in percent, for a gap in logs: 100 (exp(gap) - 1).
double percent_of_log(double gap);

/// The average effect in percent. For a log it is the change of the level, and otherwise the effect over the mean
/// synthetic outcome after the start. There is none if the outcome only may be a log, if that synthetic outcome is not
/// always positive, or if the actual one is ever negative.
std::optional<double> percent_effect(const Design& design, const Estimate& estimate, Index outcome);

/// Puts any average effect in percent of the untreated outcome that it implies, which is the actual mean less `effect`.
/// For the estimate itself, this equals `percent_effect` wherever that has a value.
double effect_in_percent(const Design& design, const Estimate& estimate, Index outcome, double effect);

/// The sum of the gaps over all treated unit-periods, without the units' weights. There is none for a log or an index,
/// whose sums mean nothing.
std::optional<double> total_effect(const Design& design, const Estimate& estimate, Index outcome);

/// The sum of the gaps from the start on; for several treated units, the weighted mean of their sums.
double cumulative_effect(const Estimate& estimate, Index outcome);

}  // namespace synthctl
