#pragma once

#include <optional>

#include "numerics/nnls.hpp"
#include "search/conflict.hpp"
#include "search/scaled_problem.hpp"

namespace synthctl {

/// What a refutation demands under a floor f. With g = sum_j alpha_j X_j, every witness has u'g >= 0. Each u_m lies
/// between f r_m and r_m, so g_m u_m is at most g_m r_m where g_m and r_m agree in sign, and f g_m r_m where they do
/// not.
struct FloorCut {
  Cut cut;
  Refutation reason;
  Facts assumed;  ///< the cut holds wherever these and the node's marks do
};

/// Asks whether some predictor weights above the floor give one w: whether it has a witness with each u_m between
/// f r_m and r_m. Like WitnessTest it solves the dual of a least-distance problem.
template <class Real>
class FloorTest {
 public:
  explicit FloorTest(const ScaledProblem& problem);
  FloorTest(const FloorTest&) = delete;
  FloorTest& operator=(const FloorTest&) = delete;

  /// Puts the marks in force, and all that w assumes beside them; returns the latter. Each r_m may be off by `leeway`.
  Facts load(const Marks& marks, const SparseWeights& weights, double leeway);
  void assume(Fact fact);
  void retract(Fact fact);
  bool exists();

  /// These two are for after `exists` has failed. There is no cut if the refutation, summed afresh, does not cut w off.
  [[nodiscard]] bool refutation_needs(Fact fact) const;
  [[nodiscard]] std::optional<FloorCut> cut(const Facts& assumed) const;
  /// After `exists` has succeeded: the v of the witness, for the unscaled predictors.
  [[nodiscard]] Vector predictor_weights() const;

 private:
  [[nodiscard]] Index lower_column(Index predictor) const { return problem_.donors() + 2 * predictor; }
  [[nodiscard]] Index upper_column(Index predictor) const { return lower_column(predictor) + 1; }

  const ScaledProblem& problem_;
  Vector units_;  // undo the scaling of the predictors, in which the floor does not hold
  Matrix columns_;
  std::vector<typename Nnls<Real>::Row> rows_;
  Nnls<Real> solver_;
  Vector mismatches_;
  Vector signs_;
  double leeway_ = 0;
  double scale_ = 1;  // of u
};

extern template class FloorTest<double>;
extern template class FloorTest<Extended>;

}  // namespace synthctl
