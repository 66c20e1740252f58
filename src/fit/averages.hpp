#pragma once

#include "fit/estimate.hpp"

/// Means over the treated units, with their weights. For one unit they are its own values.
namespace synthctl {

struct WeightedDonor {
  Index unit;
  double weight;
};

/// Values in a fit's order of donors, put in the panel's order.
std::vector<WeightedDonor> by_unit(const UnitEstimate& unit, Values values);
std::vector<WeightedDonor> mean_donor_weights(const Estimate& estimate);

struct PredictorSummary {
  Balance balance;
  std::optional<double> weight;
  std::optional<double> share;  ///< within the lower tier; for one treated unit
  bool matched = false;         ///< for every treated unit
  bool upper_tier = false;
};
std::vector<PredictorSummary> mean_predictors(const Estimate& estimate);

struct MeanPoint {
  long time;  ///< a position on the axis, or an event time
  double actual = 0;
  double synthetic = 0;
  double donor_mean = 0;
  Index units = 0;
  bool is_anticipated = false;  ///< for all of them

  [[nodiscard]] double gap() const { return actual - synthetic; }
};

enum class Clock : std::uint8_t {
  calendar,
  event,  ///< periods since each unit's start, which is 0
};
std::vector<MeanPoint> mean_path(const Estimate& estimate, Clock clock, Index outcome = 0);
/// The same with the periods of anticipation, for tables and figures.
std::vector<MeanPoint> shown_path(const Estimate& estimate, Clock clock, Index outcome = 0);

}  // namespace synthctl
