#pragma once

#include <optional>

#include "numerics/nnls.hpp"
#include "search/conflict.hpp"
#include "search/scaled_problem.hpp"

/// The test of whether donor weights are attainable under a weight floor, and the cut that follows if they are not.
namespace synthctl {

/// The inequality on r that a refutation implies under a floor f. With g = sum_j alpha_j X_j, every witness has u'g >=
/// 0. Each u_m lies between f r_m and r_m, so g_m u_m is at most g_m r_m where g_m and r_m agree in sign, and at most f
/// g_m r_m where they do not. The sum of these upper limits must therefore be at least 0.
struct FloorCut {
  Cut cut;
  Refutation reason;
  Facts assumed;  ///< the cut holds wherever these facts and the node's marks do
};

/// Tests whether some predictor weights above the floor f give one w, that is, whether w has a witness with each u_m
/// between f r_m and r_m. Like WitnessTest, it solves the dual of a least-distance problem.
template <class Real>
class FloorTest {
 public:
  explicit FloorTest(const ScaledProblem& problem);
  FloorTest(const FloorTest&) = delete;
  FloorTest& operator=(const FloorTest&) = delete;

  /// Puts the marks in force, together with the facts that w assumes beyond them, and returns those facts. Each r_m is
  /// allowed an error of `leeway`.
  Facts load(const Marks& marks, const SparseWeights& weights, double leeway);
  void assume(Fact fact);
  void retract(Fact fact);
  /// Whether a witness exists under the facts in force.
  bool exists();

  /// Whether the refutation relies on this fact. Call it only after `exists` has returned false.
  [[nodiscard]] bool refutation_needs(Fact fact) const;
  /// The cut from the refutation, after `exists` has returned false. The refutation is summed again from the data, and
  /// there is no cut unless it then holds and excludes w.
  [[nodiscard]] std::optional<FloorCut> cut(const Facts& assumed) const;
  /// The v of the witness, for the unscaled predictors. Call it only after `exists` has returned true.
  [[nodiscard]] Vector predictor_weights() const;

 private:
  [[nodiscard]] Index lower_column(Index predictor) const { return problem_.donors() + 2 * predictor; }
  [[nodiscard]] Index upper_column(Index predictor) const { return lower_column(predictor) + 1; }

  const ScaledProblem& problem_;
  Vector units_;  // factors that undo the scaling of the predictors, as the floor applies to the unscaled ones
  Matrix columns_;
  std::vector<typename Nnls<Real>::Row> rows_;
  Nnls<Real> solver_;
  Vector mismatches_;
  Vector signs_;
  double leeway_ = 0;
  double scale_ = 1;  // the factor that brings the largest mismatch to 1, by which u is scaled too
};

extern template class FloorTest<double>;
extern template class FloorTest<Extended>;

}  // namespace synthctl
