#pragma once

#include "fit/study.hpp"

/// Speeds up the method outcome-only on a large pool, by leaving out the donors that can get no weight.
namespace synthctl {

/// Makes studies whose matrices leave out the donors that are proved to get no weight, either in the best fit or in any
/// that ties with it. One screen serves all treated units of a cohort.
class DonorScreen {
 public:
  /// Whether the design is outcome-only on one outcome without predictors, and its pool is large enough for screening
  /// to pay.
  static bool applies(const Design& design, const TreatedUnit& treated);
  DonorScreen(const Design& design, const TreatedUnit& treated);

  [[nodiscard]] Study study_of(const TreatedUnit& treated) const;

 private:
  [[nodiscard]] Column fitted_outcomes(Index unit, const Schedule& schedule) const;

  const Design& design_;
  Indices pool_;
  Dense outcomes_;  // each donor's outcome over the fit period
  Column totals_;   // the sum of all donors' outcomes in each analysed period
};

}  // namespace synthctl
