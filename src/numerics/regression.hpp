#pragma once

#include "numerics/algebra.hpp"

/// Linear regression by weighted least squares, and quantile regression.
namespace synthctl {

struct Coefficient {
  double estimate;
  double standard_error;
  double p_value;  ///< two-sided, from the t-test that the coefficient is zero
};

struct Regression {
  std::vector<Coefficient> coefficients;  ///< the intercept first
  double r_squared = 0;
  double adjusted_r_squared = 0;
  /// The regressors that depend linearly on each other or on the intercept. If there are any, nothing was estimated.
  Indices collinear;
};

/// Weighted least squares with an intercept and classical standard errors. There must be more rows than coefficients.
Regression regress(const Dense& regressors, const Column& response, const Column& weights);

/// The coefficients b that minimise the sum over the rows of e (share - [e < 0]), where e is the residual y - x'b and
/// `share` is the quantile. No intercept is added. The regressors must be of about unit size.
Column regress_quantile(const Dense& regressors, const Column& response, double share);

}  // namespace synthctl
