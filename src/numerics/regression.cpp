#include "numerics/regression.hpp"

#include <cmath>

#include "numerics/decompositions.hpp"
#include "numerics/distributions.hpp"

namespace synthctl {
namespace {

// sqrt(weight) (x - mean) / length: centring and scaling keep the problem well conditioned in any units.
struct Standardised {
  Vector values;
  double centre;
  double length;
};

Standardised standardise(Values values, Values weights) {
  Standardised result{{}, dot(values, weights) / sum(weights), 0};
  for (Index i = 0; i < values.size(); ++i) {
    result.values.push_back(std::sqrt(weights[i]) * (values[i] - result.centre));
  }
  result.length = std::sqrt(dot(result.values, result.values));
  const bool constant = result.length <= 1e-12 * std::abs(result.centre) * std::sqrt(sum(weights));
  for (double& value : result.values) value = constant ? 0 : value / result.length;
  return result;
}

}  // namespace

Regression regress(const Matrix& regressors, Values response, Values weights) {
  const Index count = regressors.rows();
  Regression result;
  Matrix rows;
  Vector lengths;
  Vector scaled_centres;
  for (Index k = 0; k < count; ++k) {
    const Standardised column = standardise(regressors.row(k), weights);
    if (dot(column.values, column.values) == 0) return {.coefficients = {}, .collinear = {k}};
    rows.append_row(column.values);
    lengths.push_back(column.length);
    scaled_centres.push_back(column.centre / column.length);
  }
  const Matrix design = rows.transposed();
  const Matrix factor = triangular_factor(design);
  const Matrix dependence = null_space(factor, 1e-7);
  for (Index k = 0; k < count && dependence.rows() > 0; ++k) {
    if (std::abs(dependence(0, k)) > 1e-5) result.collinear.push_back(k);
  }
  if (!result.collinear.empty()) return result;

  const Standardised target = standardise(response, weights);
  const Vector slopes = shortest_least_squares(design, target.values);
  Vector residuals = design.times(slopes);
  for (Index i = 0; i < residuals.size(); ++i) residuals[i] -= target.values[i];
  const double unexplained = dot(residuals, residuals);
  const auto freedom = static_cast<double>(response.size() - count - 1);
  const double variance = unexplained * target.length * target.length / freedom;
  result.r_squared = 1 - unexplained;
  result.adjusted_r_squared = 1 - unexplained * static_cast<double>(response.size() - 1) / freedom;

  // The variance of h'b is proportional to |inverse(R') h|^2.
  const Matrix transposed_factor = factor.transposed();
  const auto add = [&](double estimate, Values direction, double own_variance) {
    const Vector root = shortest_least_squares(transposed_factor, direction);
    const double error = std::sqrt(variance * (own_variance + dot(root, root)));
    result.coefficients.push_back({estimate, error, two_sided_t_probability(estimate / error, freedom)});
  };
  add(target.centre - target.length * dot(slopes, scaled_centres), scaled_centres, 1 / sum(weights));
  for (Index k = 0; k < count; ++k) {
    add(slopes[k] * target.length / lengths[k], scatter(Vector{1 / lengths[k]}, {k}, count), 0);
  }
  return result;
}

}  // namespace synthctl
