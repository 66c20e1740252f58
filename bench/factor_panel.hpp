#pragma once

#include <functional>
#include <string>

#include "numerics/matrix.hpp"

namespace synthctl::bench {

/// y_it = 20 + loadings_i . factors_t + 0.5 e_it, with four standard normal loadings and four factors that are random
/// walks with steps of 0.3. Each covariate x1, x2, ... is a fixed mix of the loadings plus a standard normal of the
/// unit's own, with noise of 0.1 over time. Units are u0, u1, ...; periods count from 1; d is 1 under treatment.
struct FactorPanel {
  Index units;
  Index periods;
  Index covariates = 0;
  Index seed = 1;
  Index treated = 0;      ///< the first so many units
  Index first_start = 0;  ///< unit i is treated from first_start + i % starts
  Index starts = 1;
  double effect = 0;
  /// If not 0, the first factor rises by 0.15 a period and this is the treated units' loading on it.
  double selection = 0;
  /// If not 0, each unit's outcome is scaled by exp(this times a standard normal), and the largest come first.
  double size_spread = 0;
  /// If over 1, so many units in turn form a cluster, in the column g, and share a random walk with steps of 0.3.
  Index cluster_size = 1;

  /// Hands over the CSV text one unit at a time.
  void write(const std::function<void(const std::string&)>& sink) const;
};

}  // namespace synthctl::bench
