#pragma once

#include "fit/study.hpp"

/// The actual and the synthetic outcome over time, and the measures of fit and effect that follow from their gap.
namespace synthctl {

/// Summaries of the gap, which is the actual minus the synthetic outcome.
struct Effects {
  double pre_rmspe = 0;
  double post_rmspe = 0;
  double average_effect = 0;
  double noise = 0;  ///< a gap no larger than this is rounding error

  [[nodiscard]] bool fits_perfectly() const { return pre_rmspe <= noise; }
  /// The value as a reader should see it: a gap or an RMSPE that is only rounding error becomes 0.
  [[nodiscard]] double shown(double value) const { return std::abs(value) <= noise ? 0 : value; }
  /// The post-period RMSPE divided by the pre-period RMSPE, or nothing after a perfect fit.
  [[nodiscard]] std::optional<double> ratio() const;
  /// `size` divided by the pre-period RMSPE, for ranking units. After a perfect fit it is infinite with the sign of
  /// `size`, or 0 if `size` is zero too.
  [[nodiscard]] double standardise(double size) const;
};

/// The values of a path in one period of the panel.
struct PathPoint {
  Index period;
  double actual;
  double synthetic;
  double donor_mean;
};

/// One outcome over the analysed periods.
struct Path {
  Vector actual;
  Vector synthetic;
  Vector gap;
  Vector donor_mean;
  double intercept = 0;  ///< the shift that time weights imply; `synthetic` includes it
  Effects effects;
  /// The periods of anticipation, which are shown but not analysed. A period is listed only if the treated unit and the
  /// donors in use have values in it.
  std::vector<PathPoint> anticipated{};
};

/// The path of one outcome at these weights. With time weights, the synthetic path is shifted so that the gap's
/// weighted mean over the fit period is zero.
Path make_path(const Study& study, Index outcome, Values donor_weights, Values time_weights);

/// Two further measures of fit, each of which is NaN where it does not exist.
struct FitQuality {
  double r_squared;  ///< 1 - sum gap^2 / sum (actual - its mean)^2; NaN for a constant outcome
  double mape;       ///< the mean of |gap / actual|, in percent; NaN if the outcome is ever zero
};
FitQuality fit_quality(Values actual, Values gaps);

}  // namespace synthctl
