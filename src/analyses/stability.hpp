#pragma once

#include "analyses/refit.hpp"

namespace synthctl {

struct Spread {
  double mean;
  double sd;
  double min;
  double max;
};

struct StabilityRun {
  Indices dropped;
  Refit refit;
};

struct Stability {
  using Spreads = std::vector<std::pair<std::string, Spread>>;
  std::vector<StabilityRun> runs;
  Spreads donor_weights;  ///< a dropped donor counts as 0
  Spreads predictor_weights;
  Spreads importance;  ///< of the outcome model's covariates
  Spreads measures;    ///< of fit and effect
};

/// Refits without random donors that had no weight. A method that ignores irrelevant donors would not move.
Stability analyse_stability(const Baseline& baseline);

}  // namespace synthctl
