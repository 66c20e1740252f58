#pragma once

#include "search/nested_problem.hpp"

/// The set of all predictor weights that give the same donor weights. See "standard" in docs/methods.md.
namespace synthctl {

class DenseProgram;

/// All predictor weights v that give one w. With r = Xw and u_m = v_m r_m, they are those for which u'X_j is equal on
/// the donors in use and no smaller on the others.
///
/// The cone is written in the variables y_m = v_m size_m, where y_m is |u_m| in the predictor's typical units. Its
/// constraints then contain only data, and not the tiny mismatches. The equalities are solved once, as y = Nz, which
/// keeps them exact whatever a linear program's tolerance. Only inequalities in the coordinates z remain.
class WeightCone {
 public:
  /// The predictors in `upper` are matched exactly, so their u_m may have any value. If all predictors are, every v
  /// gives w, and all count as the lower tier.
  WeightCone(const PredictorMatrix& predictors, Values donor_weights, Values mismatch, Indices upper, double floor);

  [[nodiscard]] const Indices& upper() const { return upper_; }
  [[nodiscard]] const Indices& lower() const { return lower_; }
  /// The length of z.
  [[nodiscard]] Index coordinates() const { return basis_.columns(); }

  /// A linear program in z and `extra` further variables, with the cone's inequalities as its rows. The caller must add
  /// y >= 0.
  [[nodiscard]] DenseProgram program(Index extra) const;
  /// The coefficients of z that give y for the k-th predictor of the lower tier.
  [[nodiscard]] Values scaled_weight(Index k) const { return basis_.row(k); }
  /// The size_m of each predictor of the lower tier, scaled so that the smallest is 1.
  [[nodiscard]] const Vector& sizes() const { return sizes_; }
  /// The coefficients of z that give sum_k factors[k] v_k over the lower tier.
  [[nodiscard]] Vector weighted_sum(Values factors) const;
  /// The lower tier's v at z.
  [[nodiscard]] Vector weights_at(Values coordinates) const;
  /// The cone's upper tier, together with these weights of the lower tier scaled to sum 1.
  [[nodiscard]] TieredWeights tiers(Values lower_weights) const;

 private:
  Matrix donor_constraints(const PredictorMatrix& predictors, Values mismatch, bool all_matched);
  void add_floor(double floor);

  Indices upper_;
  Indices lower_;
  Vector sizes_;
  Matrix basis_;  // the lower tier's rows of N
  std::vector<Vector> inequalities_;
};

}  // namespace synthctl
