#pragma once

#include "numerics/linear_program.hpp"
#include "search/nested_problem.hpp"

namespace synthctl {

/// All predictor weights v that give one w: with r = Xw and u = v * r, u'X_j is equal on the donors in use and no
/// smaller on the others.
///
/// It is written in y_m = v_m size_m, which is |u_m| in the predictor's typical units, so that its rows hold data and
/// not tiny residuals. The equalities are solved once, y = Nz, which keeps them exact whatever a linear program's
/// tolerance. What remains is inequalities in the coordinates z.
class WeightCone {
 public:
  /// Predictors in `upper` have a free u_m. If all are, every v gives w, and all count as the lower tier.
  WeightCone(const PredictorMatrix& predictors, Values donor_weights, Values mismatch, Indices upper, double floor);

  [[nodiscard]] const Indices& upper() const { return upper_; }
  [[nodiscard]] const Indices& lower() const { return lower_; }
  [[nodiscard]] Index coordinates() const { return basis_.columns(); }

  /// A program in z and `extra` further variables, with the cone's inequalities as its rows; y >= 0 is not among them.
  [[nodiscard]] LinearProgram program(Index extra) const;
  /// y of the k-th lower predictor, as coefficients of z.
  [[nodiscard]] Values scaled_weight(Index k) const { return basis_.row(k); }
  /// At least 1, and 1 for some predictor.
  [[nodiscard]] const Vector& sizes() const { return sizes_; }
  /// sum_k factors[k] v_k over the lower tier, as coefficients of z.
  [[nodiscard]] Vector weighted_sum(Values factors) const;
  /// The lower tier's v at z.
  [[nodiscard]] Vector weights_at(Values coordinates) const;
  [[nodiscard]] TieredWeights tiers(Values lower_weights) const;

 private:
  Matrix exposure(const PredictorMatrix& predictors, Values mismatch, bool all_matched);
  void add_floor(double floor);

  Indices upper_;
  Indices lower_;
  Vector sizes_;
  Matrix basis_;  // the lower tier's rows of N
  std::vector<Vector> inequalities_;
};

}  // namespace synthctl
