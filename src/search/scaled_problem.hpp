#pragma once

#include "search/marks.hpp"
#include "search/nested_problem.hpp"

namespace synthctl {

/// The problem in units of its typical entries, so that one set of tolerances fits all data.
/// Which w are attainable does not depend on the scale of a predictor.
struct ScaledProblem {
  explicit ScaledProblem(const NestedProblem& problem);

  /// The same units, with fewer donors.
  [[nodiscard]] ScaledProblem with_only(const Indices& donors) const;

  [[nodiscard]] Index donors() const { return predictors.columns(); }
  [[nodiscard]] Index subjects() const { return donors() + predictors.rows(); }
  /// |Zw| in these units.
  [[nodiscard]] double loss(Values weights) const;
  /// r_m, or 0 if it is rounding noise.
  [[nodiscard]] double mismatch(Index predictor, const SparseWeights& weights) const;
  /// What w takes for granted and `marks` leave open: its donors tight, and the signs of its mismatches.
  void assumptions(const SparseWeights& weights, const Marks& marks, Facts& result) const;

  Matrix predictors;
  Matrix outcomes;
  double rmspe_per_loss = 1;
  Vector donor_sizes;  ///< the length of each donor's column, at least 1: weight times size is its influence
};

SparseWeights to_sparse(Values weights);
Vector to_dense(const SparseWeights& weights, Index donors);

/// The rows of `blocks` under a row of ones, with every column scaled to length 1.
Matrix unit_columns(std::initializer_list<const Matrix*> blocks);

}  // namespace synthctl
