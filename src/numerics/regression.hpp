#pragma once

#include "numerics/matrix.hpp"

namespace synthctl {

struct Coefficient {
  double estimate;
  double standard_error;
  double p_value;
};

struct Regression {
  std::vector<Coefficient> coefficients;  ///< the intercept first
  double r_squared = 0;
  double adjusted_r_squared = 0;
  Indices collinear;  ///< if not empty, regressors that depend on each other or the intercept; nothing was estimated
};

/// Weighted least squares with an intercept and classical standard errors. `regressors` has one row per regressor, and
/// must have more columns than there are coefficients.
Regression regress(const Matrix& regressors, Values response, Values weights);

}  // namespace synthctl
