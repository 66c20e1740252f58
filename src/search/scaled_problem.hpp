#pragma once

#include "numerics/nnls.hpp"
#include "search/marks.hpp"
#include "search/nested_problem.hpp"

namespace synthctl {

/// The problem in units of its typical entries, so that one set of tolerances fits all data.
/// Which w are attainable does not depend on the scale of a predictor.
struct ScaledProblem {
  /// Where the optimum is known to lie near `rmspe`, and that is far from a typical donor's, it sets the unit of Z.
  explicit ScaledProblem(const NestedProblem& problem, double weight_floor = 0, double rmspe = 0);

  /// The same units, with fewer donors.
  [[nodiscard]] ScaledProblem with_only(const Indices& donors) const;

  /// Adds the limit  values'w <= most.
  void limit(Values values, double most);

  [[nodiscard]] Index donors() const { return predictors.columns(); }
  [[nodiscard]] Index subjects() const { return donors() + predictors.rows(); }
  /// |Zw| in these units.
  [[nodiscard]] double loss(Values weights) const;
  /// r_m, or 0 if it is rounding noise.
  [[nodiscard]] double mismatch(Index predictor, const SparseWeights& weights) const;
  /// By how much r breaks the worst of these signs and cuts.
  [[nodiscard]] double violation(Values mismatches, const Marks& marks, const Cuts& cuts) const;
  [[nodiscard]] bool meets_limits(Values weights) const;
  /// What w takes for granted and `marks` leave open: its donors tight, and the signs of its mismatches.
  void assumptions(const SparseWeights& weights, const Marks& marks, Facts& result) const;

  Matrix predictors;
  Matrix outcomes;
  Matrix short_outcomes;   ///< the same |Zw| from no more rows than donors
  Vector predictor_units;  ///< what each row of X was divided by
  double floor;            ///< the least ratio of predictor weights, before scaling; 0 for none
  double rmspe_per_loss = 1;
  Vector donor_sizes;  ///< the length of each donor's column, at least 1: weight times size is its influence
  Matrix limits;       ///< further rows a, with a'w >= 0 in every node. They are no part of what makes w attainable
};

/// Of the slack in  r_m + slack = 0.
Domain slack_domain(Mark mark);

SparseWeights to_sparse(Values weights);
Vector to_dense(const SparseWeights& weights, Index donors);

/// The rows of `blocks` under a row of ones, with every column scaled to length 1.
Matrix unit_columns(std::initializer_list<const Matrix*> blocks);

}  // namespace synthctl
