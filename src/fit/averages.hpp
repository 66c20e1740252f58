#pragma once

#include "fit/estimate.hpp"

/// Means over the treated units, with their weights. For one unit they are its own values.
namespace synthctl {

struct WeightedDonor {
  Index unit;
  double weight;
};

/// Pairs each donor with its entry of `values`, which are in the fit's order. The result is in the panel's order.
std::vector<WeightedDonor> by_unit(const UnitEstimate& unit, Values values);
/// The mean weight of every unit that is a donor of some treated unit, in the panel's order.
std::vector<WeightedDonor> mean_donor_weights(const Estimate& estimate);

/// One predictor's balance and weight, averaged over the treated units.
struct PredictorSummary {
  Balance balance;
  std::optional<double> weight;
  std::optional<double> share;  ///< its weight within the lower tier; set only for one treated unit
  bool matched = false;         ///< whether it is matched exactly for every treated unit
  bool upper_tier = false;
};
std::vector<PredictorSummary> mean_predictors(const Estimate& estimate);

/// The mean outcomes at one time, over the treated units that have that time.
struct MeanPoint {
  long time;  ///< a position on the axis, or an event time
  double actual = 0;
  double synthetic = 0;
  double donor_mean = 0;
  Index units = 0;
  bool is_anticipated = false;  ///< whether this is a period of anticipation for all those units

  [[nodiscard]] double gap() const { return actual - synthetic; }
};

/// How the treated units' periods are lined up.
enum class Clock : std::uint8_t {
  calendar,
  event,  ///< periods since each unit's start, which is 0
};
/// The treated units' mean paths over the analysed periods, in order of time.
std::vector<MeanPoint> mean_path(const Estimate& estimate, Clock clock, Index outcome = 0);
/// The mean paths with the periods of anticipation too, for tables and figures.
std::vector<MeanPoint> shown_path(const Estimate& estimate, Clock clock, Index outcome = 0);

}  // namespace synthctl
