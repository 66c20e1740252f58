#pragma once

#include "fit/study.hpp"

namespace synthctl {

/// Makes studies for outcome-only on a large pool. Their matrices leave out donors that are proved to get no weight, in
/// the fit or in any that is as good. One serves all treated units of a cohort.
class DonorScreen {
 public:
  static bool applies(const Design& design, const TreatedUnit& treated);
  DonorScreen(const Design& design, const TreatedUnit& treated);

  [[nodiscard]] Study study_of(const TreatedUnit& treated) const;

 private:
  [[nodiscard]] Column fitted_outcomes(Index unit, const Schedule& schedule) const;

  const Design& design_;
  Indices pool_;
  Dense outcomes_;  // over the fit period
  Column totals_;   // over all analysed periods
};

}  // namespace synthctl
