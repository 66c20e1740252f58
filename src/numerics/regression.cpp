#include "numerics/regression.hpp"

#include <cmath>
#include <stdexcept>

#include "numerics/decompositions.hpp"
#include "numerics/distributions.hpp"
#include "numerics/least_squares.hpp"
#include "numerics/linear_program.hpp"

namespace synthctl {
namespace {

// A variable as sqrt(weight) (x - weighted mean) / length, or as zeros if it is constant. Centring and scaling keep the
// problem well conditioned in any units of measure.
struct Standardised {
  Standardised(const Column& raw, const Column& weights)
      : centre(raw.dot(weights) / weights.sum()),
        values(weights.array().sqrt() * (raw.array() - centre)),
        length(values.norm()) {
    values *= length <= tolerance::kLevel * std::abs(centre) * std::sqrt(weights.sum()) ? 0 : 1 / length;
  }

  double centre;
  Column values;
  double length;
};

}  // namespace

Regression regress(const Dense& regressors, const Column& response, const Column& weights) {
  const Index count = columns_of(regressors);
  Dense design(regressors.rows(), count);
  // Column k of `contrasts` is the h for which h'b turns the standardised slopes b into coefficient k.
  Dense contrasts = Dense::Zero(count, count + 1);
  for (Index k = 0; k < count; ++k) {
    const Standardised own(regressors.col(k), weights);
    if (own.values.isZero(0)) return {.coefficients = {}, .collinear = {k}};
    design.col(k) = own.values;
    contrasts(k, 0) = -own.centre / own.length;
    contrasts(k, k + 1) = 1 / own.length;
  }
  Regression result;
  const Matrix factor = triangular_factor(to_matrix(design));
  const Matrix dependence = null_space(factor, tolerance::kCollinearRegressors);
  for (Index k = 0; k < count && dependence.rows() > 0; ++k) {
    if (std::abs(dependence(0, k)) > 100 * tolerance::kCollinearRegressors) result.collinear.push_back(k);
  }
  if (!result.collinear.empty()) return result;

  const Standardised target(response, weights);
  const Column slopes = shortest_least_squares(design, target.values);
  const double unexplained = Column(design * slopes - target.values).squaredNorm();
  const auto freedom = static_cast<double>(rows_of(design) - count - 1);
  const double variance = unexplained * target.length * target.length / freedom;
  result.r_squared = 1 - unexplained;
  result.adjusted_r_squared = 1 - unexplained * static_cast<double>(design.rows() - 1) / freedom;

  // With design = QR, the variance of h'b is the residual variance times |inverse(R') h|^2.
  const Dense roots = shortest_least_squares(to_dense(factor.transposed()), contrasts);
  for (Index k = 0; k <= count; ++k) {
    const double estimate = (k == 0 ? target.centre : 0) + target.length * contrasts.col(k).dot(slopes);
    const double error = std::sqrt(variance * ((k == 0 ? 1 / weights.sum() : 0) + roots.col(k).squaredNorm()));
    result.coefficients.push_back(
        {.estimate = estimate, .standard_error = error, .p_value = two_sided_t_probability(estimate / error, freedom)});
  }
  return result;
}

// Solves the dual program: maximise y'a subject to D'a = 0 and share - 1 <= a_t <= share, where y is the response and D
// the regressors. The coefficients are the multipliers of D'a = 0.
Column regress_quantile(const Dense& regressors, const Column& response, double share) {
  LinearProgram program(rows_of(regressors));
  for (Index k = 0; k < columns_of(regressors); ++k) program.add_row(values_of(regressors.col(k)), 0, 0);
  for (Index t = 0; t < rows_of(regressors); ++t) program.bound_variable(t, share - 1, share);
  const double unit = root_mean_square(values_of(response));
  if (!program.maximise(values_of(response / unit))) throw std::runtime_error("a quantile regression failed");
  Column coefficients(regressors.cols());
  for (Index k = 0; k < columns_of(regressors); ++k) coefficients[k] = unit * program.dual(k);
  return coefficients;
}

}  // namespace synthctl
