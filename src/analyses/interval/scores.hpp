#pragma once

#include "analyses/refit.hpp"

/// The statistic behind the analysis `interval`: an average effect over a scale that the periods before the start give.
/// The placebo test computes it for its own refits where it can, so that the interval needs none.
namespace synthctl {

struct IntervalOptions {
  double level = 0.95;
  std::optional<Index> draws;
  std::optional<Index> seed;

  Keys keys();
};

/// One outcome's average effect e, and the scale s = (`pre_rmspe` + `volatility`) `extrapolation`.
struct ScaledEffect {
  double effect = 0;
  double pre_rmspe = 0;      ///< of the mean gap before the start
  double volatility = 0;     ///< the standard deviation of the treated outcome's changes before the start
  double noise = 0;          ///< a gap this small is rounding
  double extrapolation = 1;  ///< above 1 only for a fit with free weights

  [[nodiscard]] double scale() const { return (pre_rmspe + volatility) * extrapolation; }
  /// z = e / s. Without any scale it is infinite, or 0 if the effect is zero too.
  [[nodiscard]] double score() const;
};

/// With several treated units, gaps and changes are first averaged by event time. Each event time then counts by the
/// weight of the units that have it.
ScaledEffect scaled_effect(const Estimate& estimate, Index outcome);

/// One placebo's statistic for each outcome.
struct PlaceboScore {
  RefitStatus refit;
  std::vector<ScaledEffect> outcomes{};  ///< empty if the refit failed
};

/// The placebo scores that the placebo test leaves for the interval, so that the same placebos are not fitted twice.
struct SharedRefits {
  std::optional<std::vector<PlaceboScore>> placebo_scores;
};

/// Scores placebos as they would be on data from which the study's estimated gap has been taken off the treated cells.
class PlaceboScorer {
 public:
  /// If `is_gap_removed`, the placebos were fitted on such data. Otherwise their weights must not depend on treated
  /// cells.
  PlaceboScorer(const Baseline& baseline, bool is_gap_removed);

  [[nodiscard]] PlaceboScore score(const Refit& placebo) const;

 private:
  Vector effects_;                ///< the study's average effects that are still in the data, by outcome
  std::vector<bool> is_treated_;  ///< for each unit of the panel
};

/// The options of the interval, if it is asked for and could use placebos that were fitted on the data as they are.
const IntervalOptions* interval_that_shares_placebos(const Baseline& baseline);

}  // namespace synthctl
