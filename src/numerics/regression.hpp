#pragma once

#include "numerics/algebra.hpp"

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

/// Weighted least squares with an intercept and classical standard errors, on more rows than coefficients.
Regression regress(const Dense& regressors, const Column& response, const Column& weights);

/// The coefficients that minimise the check loss at this quantile. The regressors must be of about unit size.
Column regress_quantile(const Dense& regressors, const Column& response, double share);

}  // namespace synthctl
