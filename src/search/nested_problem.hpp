#pragma once

#include <cstdint>
#include <optional>

#include "numerics/matrix.hpp"

namespace synthctl {

/// X: one column per donor, scaled donor minus treated. A predictor is one row, or a block of rows if it is a series.
struct PredictorMatrix {
  Matrix rows;
  Indices owner;  ///< the predictor of each row, ascending

  [[nodiscard]] Index count() const { return owner.empty() ? 0 : owner.back() + 1; }
  [[nodiscard]] bool has_series() const { return count() != owner.size(); }
  /// One weight per predictor, repeated for each of its rows.
  [[nodiscard]] Vector row_weights(Values predictor_weights) const { return select(predictor_weights, owner); }
};

/// Minimise |Z W(v)| over v > 0, where W(v) minimises sum_m v_m (Xw)_m^2 over the simplex.
struct NestedProblem {
  PredictorMatrix predictors;  ///< X
  Matrix outcomes;             ///< Z: one row per period, donor minus treated

  [[nodiscard]] Index donors() const { return outcomes.columns(); }
  [[nodiscard]] double rmspe(Values donor_weights) const { return root_mean_square(outcomes.times(donor_weights)); }
};

/// Predictor weights in the limit: the upper tier is equal within itself and infinitely heavier than the rest.
struct TieredWeights {
  Indices upper;  ///< predictors matched exactly
  Vector lower;   ///< one weight per predictor; 0 for those in the upper tier
};

enum class SearchStatus : std::uint8_t {
  optimal,    ///< proved
  limit,      ///< the exact search reached its node limit
  heuristic,  ///< a numerical search, which proves nothing
  fixed,      ///< there was nothing to search for
};

struct SearchReport {
  SearchStatus status = SearchStatus::fixed;
  double rmspe = 0;
  std::optional<double> lower_bound{};
  Index nodes = 0;

  [[nodiscard]] bool is_proved() const { return status == SearchStatus::optimal || status == SearchStatus::fixed; }
};

}  // namespace synthctl
