#pragma once

#include "numerics/nnls.hpp"
#include "search/marks.hpp"
#include "search/nested_problem.hpp"

/// The nested problem as the exact search sees it, with conversions that the parts of the search share.
namespace synthctl {

/// The problem in units of its typical entries, so that one set of tolerances suits all data. Scaling a predictor does
/// not change which w are attainable, unless there is a floor.
struct ScaledProblem {
  /// Z is divided by a typical donor's distance. If `rmspe` gives an estimate of the optimum, that divisor is moved as
  /// far as needed to bring the optimal loss between 1e-3 and 1.
  explicit ScaledProblem(const NestedProblem& problem, double weight_floor = 0, double rmspe = 0);

  /// The problem in the same units, with only these donors.
  [[nodiscard]] ScaledProblem with_only(const Indices& donors) const;

  /// Adds the limit values'w <= most.
  void limit(Values values, double most);

  [[nodiscard]] Index donors() const { return predictors.columns(); }
  /// The number of donors and predictors together, which is the length of Marks.
  [[nodiscard]] Index subjects() const { return donors() + predictors.rows(); }
  /// The loss |Zw|, in the scaled units.
  [[nodiscard]] double loss(Values weights) const;
  /// The mismatch r_m of one predictor, or 0 if it is rounding noise.
  [[nodiscard]] double mismatch(Index predictor, const SparseWeights& weights) const;
  /// The largest amount by which the mismatches break one of these signs or cuts.
  [[nodiscard]] double violation(Values mismatches, const Marks& marks, const Cuts& cuts) const;
  [[nodiscard]] bool meets_limits(Values weights) const;
  /// Writes to `result` the facts that must hold for w to be attainable and that `marks` leave open: each donor in use
  /// is tight, and each mismatch that is not zero has its sign.
  void assumptions(const SparseWeights& weights, const Marks& marks, Facts& result) const;

  Matrix predictors;
  Matrix outcomes;
  Matrix short_outcomes;      ///< gives the same |Zw| as `outcomes`, with no more rows than donors
  Vector predictor_units;     ///< what each row of X was divided by
  double floor;               ///< the least ratio of predictor weights, before scaling; 0 for none
  double rmspe_per_loss = 1;  ///< the factor that turns a scaled loss into an RMSPE in the data's units
  /// The length of each donor's column in Z or in X, whichever is longer, and at least 1. A weight times this size
  /// tells how much the donor affects the fit.
  Vector donor_sizes;
  /// Rows a with a'w >= 0 in every node. They restrict the search, but play no part in whether w is attainable.
  Matrix limits;
};

/// The domain of the slack in r_m + slack = 0 that gives r_m this mark.
Domain slack_domain(Mark mark);

SparseWeights to_sparse(Values weights);
Vector to_dense(const SparseWeights& weights, Index donors);

/// The rows of `blocks` under a row of ones, with every column scaled to length 1.
Matrix unit_columns(std::initializer_list<const Matrix*> blocks);

}  // namespace synthctl
