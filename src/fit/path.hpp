#pragma once

#include "fit/study.hpp"

namespace synthctl {

struct Effects {
  double pre_rmspe = 0;
  double post_rmspe = 0;
  double average_effect = 0;
  double noise = 0;  ///< a gap this small is rounding

  [[nodiscard]] bool fits_perfectly() const { return pre_rmspe <= noise; }
  /// For people: a gap or an RMSPE that is rounding shows as 0.
  [[nodiscard]] double shown(double value) const { return std::abs(value) <= noise ? 0 : value; }
  /// Post over pre; none if the pre-period RMSPE is zero.
  [[nodiscard]] std::optional<double> ratio() const;
  /// For ranking, a size over the pre-period RMSPE. If that is zero: infinite, or 0 if the size is zero too.
  [[nodiscard]] double standardise(double size) const;
};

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
  double intercept = 0;  ///< included in `synthetic`
  Effects effects;
  std::vector<PathPoint> anticipated{};  ///< only to be shown, and only where the unit and its donors have values
};

Path make_path(const Study& study, Index outcome, Values donor_weights, Values time_weights);

/// NaN where they do not exist: for a constant outcome, or one that is ever zero.
struct FitQuality {
  double r_squared;
  double mape;  ///< in percent
};
FitQuality fit_quality(Values actual, Values gaps);

}  // namespace synthctl
