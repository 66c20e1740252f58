#pragma once

#include <cstdint>
#include <optional>

#include "numerics/matrix.hpp"

/// The data of the nested problem of synthetic control, and the status of a search on it.
namespace synthctl {

/// The matrix X. Each column is one donor's scaled predictors minus the treated unit's. A predictor takes one row, or a
/// block of rows if it is a series.
struct PredictorMatrix {
  Matrix rows;
  Indices owner;  ///< the predictor of each row, ascending

  /// The number of predictors.
  [[nodiscard]] Index count() const { return owner.empty() ? 0 : owner.back() + 1; }
  [[nodiscard]] bool has_series() const { return count() != owner.size(); }
  /// One weight per predictor, repeated for each of its rows.
  [[nodiscard]] Vector row_weights(Values predictor_weights) const { return select(predictor_weights, owner); }
};

/// The problem of minimising |Z W(v)| over v > 0, where W(v) minimises sum_m v_m (Xw)_m^2 over the simplex.
struct NestedProblem {
  PredictorMatrix predictors;  ///< X
  Matrix outcomes;             ///< Z: each donor's outcome minus the treated unit's, with one row for each period

  [[nodiscard]] Index donors() const { return outcomes.columns(); }
  [[nodiscard]] double rmspe(Values donor_weights) const { return root_mean_square(outcomes.times(donor_weights)); }
};

/// Predictor weights in the limit. Those of the upper tier are equal to each other, and infinitely larger than the
/// rest.
struct TieredWeights {
  Indices upper;  ///< the predictors of the upper tier, which are matched exactly
  Vector lower;   ///< one weight per predictor; 0 for those in the upper tier
};

/// How a search ended.
enum class SearchStatus : std::uint8_t {
  optimal,    ///< the fit is proved optimal
  limit,      ///< the exact search reached its node limit
  heuristic,  ///< there is no proof, as the search was numerical or failed its check
  fixed,      ///< there was nothing to search for
};

/// What a result says about the search for its weights.
struct SearchReport {
  SearchStatus status = SearchStatus::fixed;
  double rmspe = 0;                     ///< the value of the criterion that was minimised
  std::optional<double> lower_bound{};  ///< no weights of the method give a lower RMSPE
  Index nodes = 0;
  /// The largest change to a cell of X that was made before the search, so that an identity would hold exactly. If it
  /// is not 0, the status and the bound are about the changed X.
  double predictors_moved = 0;

  /// True if the fit is proved optimal, or needed no search.
  [[nodiscard]] bool is_proved() const { return status == SearchStatus::optimal || status == SearchStatus::fixed; }
};

}  // namespace synthctl
