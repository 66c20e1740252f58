#pragma once

#include "search/marks.hpp"

namespace synthctl {

/// Evidence for a bound. Any numbers give a true one; those of the optimum give the best.
struct Multipliers {
  Vector gaps;   ///< y
  Vector signs;  ///< lambda_m s_m, for each predictor
  Vector cuts;   ///< lambda, for each cut
};

/// Evaluates a bound from the data and the multipliers alone, trusting no solver. With p the sum of the multipliers
/// times their constraints' normals, p'Xw >= 0 in the node. So if y'Z_j - p'X_j >= c for every donor that is not out,
/// then |y| |Zw| >= y'Zw >= c.
class DualBound {
 public:
  /// Both must outlive it.
  DualBound(const Matrix& predictors, const Matrix& outcomes);

  /// A lower bound on |Zw| in the node, less what rounding may have added. A multiplier of the wrong sign becomes 0.
  double evaluate(Multipliers& multipliers, const Marks& marks, const Cuts& cuts);
  /// After `evaluate`: the sum of the sizes of the terms in y'Z_j - p'X_j.
  [[nodiscard]] double terms(Index donor) const;

 private:
  const Matrix& predictors_;
  const Matrix& outcomes_;
  Vector predictor_lengths_;
  Vector outcome_lengths_;
  std::vector<const double*> rows_;
  Vector factors_;
  Vector levels_;
};

/// Whether a bound proves that no weights fit better than these, whose |Zw| is `loss`.
bool is_bound_met(double bound, double loss, const Matrix& outcomes, Values weights);

}  // namespace synthctl
