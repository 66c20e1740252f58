#pragma once

#include "search/floor_tangent.hpp"

/// The convex relaxation of attainability under a weight floor. See "Tangents" in docs/exact-search.md.
namespace synthctl {

/// Looks for a witness of r in the convex hull of the points (r_m, v r_m, v r_m^2), taken for each predictor on its
/// own. With q the square root of the floor, that asks for u and mu with u'X_j >= mu, equal on the tight donors, and
///
///     mu >= |t|^2,  where t_m is the larger of |u_m + q r_m| / (1 + q) and |u_m - q r_m| / (1 - q),
///
/// and for each u_m between the chords of v r over the range of r_m. If there is none, the dual gives the multipliers
/// of a tangent cut. Nothing here needs to be accurate, as tangent_cut makes a true cut of any multipliers.
class RelaxedWitness {
 public:
  /// `predictors` must outlive this object.
  explicit RelaxedWitness(const UnscaledPredictors& predictors) : predictors_(predictors) {}

  /// Returns the multipliers alpha that refute these mismatches, or an empty list if they have a relaxed witness.
  SparseWeights refute(const Marks& marks, const Ranges& ranges, Values mismatches);

  /// Whether the last call ended with a u, which is the nearest to a relaxed witness if there is none. The next three
  /// functions describe it.
  [[nodiscard]] bool has_point() const { return !pulls_.empty(); }
  /// How far a donor is from tight: u'X_j - mu, as a share of |t|^2.
  [[nodiscard]] double slack(Index donor) const;
  /// How far u_m is from lying between f r_m and r_m, as a share of |t|.
  [[nodiscard]] double sign_error(Index predictor) const;
  /// The v_m between f and 1 that comes closest to u_m / r_m.
  [[nodiscard]] double predictor_weight(Index predictor) const;

 private:
  void set_inequality(Index column, Index row, double factor, double constant);
  void add_narrow(Index m, Interval limits);
  void add_wide(Index m, Interval limits, Index row);
  void read_point();

  const UnscaledPredictors& predictors_;
  double root_floor_ = std::sqrt(predictors_.floor);
  double scale_ = 1;   // X, r and u are multiplied by this, which brings mu near 1
  Vector mismatches_;  // r, times scale_
  Indices own_rows_;   // for each wide predictor the row of its t_m, and 0 for the others
  Matrix columns_;
  std::vector<Nnls<double>::Row> rows_;
  Nnls<double> solver_;
  std::vector<std::pair<Index, double>> last_solution_;
  Vector pulls_;          // u, times the sign of r
  double t_squares_ = 0;  // |t|^2
  double divisor_ = 1;    // what the solver's residual is divided by to give the point
};

}  // namespace synthctl
