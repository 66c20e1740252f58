#pragma once

#include "search/marks.hpp"

/// The check that turns a solver's multipliers into a lower bound that can be trusted.
namespace synthctl {

/// The dual variables from which a bound is computed. Any values give a true bound, and the optimal ones give the
/// highest.
struct Multipliers {
  Vector gaps;   ///< y, one for each row of Z
  Vector signs;  ///< for each predictor, the multiplier of its sign constraint, with that sign
  Vector cuts;   ///< for each cut, its non-negative multiplier
};

/// Evaluates a bound from the data and the multipliers alone, without trusting any solver. Let p be the sum of the
/// multipliers times their constraints' normals, and q that times their constants, so that p'Xw + q >= 0 in the node.
/// If y'Z_j - p'X_j - q >= c for every donor that is not out, then |y| |Zw| >= y'Zw >= c, and c / |y| is the bound.
class DualBound {
 public:
  /// Both matrices must outlive this object.
  DualBound(const Matrix& predictors, const Matrix& outcomes);

  /// A lower bound on |Zw| in the node, lowered by an allowance for rounding. Any multiplier of the wrong sign is set
  /// to 0.
  double evaluate(Multipliers& multipliers, const Marks& marks, const Cuts& cuts);
  /// The sum of the absolute terms of y'Z_j - p'X_j - q for one donor, at the multipliers last evaluated.
  [[nodiscard]] double terms(Index donor) const;

 private:
  const Matrix& predictors_;
  const Matrix& outcomes_;
  Vector predictor_lengths_;
  Vector outcome_lengths_;
  std::vector<const double*> rows_;
  Vector factors_;
  Vector levels_;
  double offset_terms_ = 0;  // the sum of the absolute terms of q
};

/// Whether `bound` is close enough to `loss`, the |Zw| of these weights, to prove them optimal.
bool is_bound_met(double bound, double loss, const Matrix& outcomes, Values weights);

}  // namespace synthctl
