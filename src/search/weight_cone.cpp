#include "search/weight_cone.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/decompositions.hpp"
#include "numerics/dense_program.hpp"
#include "numerics/typical_share.hpp"

namespace synthctl {
namespace {

double scale_to_unit_length(std::span<double> row) {
  const double length = norm(row);
  for (double& value : row) value /= length;
  return length;
}

}  // namespace

WeightCone::WeightCone(const PredictorMatrix& predictors, Values donor_weights, Values mismatch, Indices upper,
                       double floor)
    : upper_(std::move(upper)) {
  const bool all_matched = upper_.size() == predictors.count();
  if (all_matched) upper_.clear();
  for (Index m = 0; m < predictors.count(); ++m) {
    if (!std::ranges::binary_search(upper_, m)) lower_.push_back(m);
  }
  Matrix donors = donor_constraints(predictors, mismatch, all_matched).transposed();
  for (Index j = 0; j < donors.rows(); ++j) scale_to_unit_length(donors.row(j));
  const Matrix directions = null_space(donors.select_rows(nonzero_positions(donor_weights)), tolerance::kRank);
  basis_ = directions.transposed().select_rows(lower_);
  for (Index j = 0; j < donors.rows(); ++j) {
    if (donor_weights[j] != 0) continue;
    Vector row = directions.times(donors.row(j));
    // A row that vanishes belongs to a donor that is tight for every u, and needs no inequality.
    if (scale_to_unit_length(row) > 10 * tolerance::kRank) inequalities_.push_back(std::move(row));
  }
  if (floor > 0) add_floor(floor);
}

// The coefficients of u'X_j - mu, with a column for each donor and a row for each variable. The variables are y_m for
// the lower tier, u_m for the upper tier, and last mu. Also sets sizes_.
Matrix WeightCone::donor_constraints(const PredictorMatrix& predictors, Values mismatch, bool all_matched) {
  Matrix result(predictors.count(), predictors.rows.columns());
  for (Index i = 0; i < mismatch.size() && !all_matched; ++i) {
    const Index m = predictors.owner[i];
    double factor = exceeds_typical_share(mismatch[i], tolerance::kLastBits, predictors.rows.row(i)) ? mismatch[i] : 0;
    if (std::ranges::binary_search(upper_, m)) factor = 1;
    for (Index j = 0; j < result.columns(); ++j) result(m, j) += factor * predictors.rows(i, j);
  }
  Vector sizes(result.rows());
  double smallest = kInfinity;
  for (Index m = 0; m < result.rows(); ++m) {
    if (dot(result.row(m), result.row(m)) == 0) continue;
    sizes[m] = typical_size(result.row(m));
    for (double& value : result.row(m)) value /= sizes[m];
    if (!std::ranges::binary_search(upper_, m)) smallest = std::min(smallest, sizes[m]);
  }
  for (const Index m : lower_) sizes_.push_back(sizes[m] == 0 ? 1 : sizes[m] / smallest);
  result.append_row(Vector(result.columns(), -1.0));
  return result;
}

// Imposes the floor by one more coordinate, the level t, with t <= v_m * largest size <= t / floor for every m.
void WeightCone::add_floor(double floor) {
  const Index level = coordinates();
  Matrix wider(basis_.rows(), level + 1);
  for (Vector& row : inequalities_) row.push_back(0);
  for (Index k = 0; k < basis_.rows(); ++k) {
    std::ranges::copy(basis_.row(k), wider.row(k).begin());
    const double size = sizes_[k] / std::ranges::max(sizes_);
    Vector above(wider.row(k).begin(), wider.row(k).end());
    Vector below = above;
    above[level] = -size;
    for (double& value : below) value = -value;
    below[level] = size / floor;
    scale_to_unit_length(below);
    inequalities_.push_back(std::move(above));
    inequalities_.push_back(std::move(below));
  }
  basis_ = std::move(wider);
}

DenseProgram WeightCone::program(Index extra) const {
  DenseProgram result(coordinates() + extra);
  for (const Vector& row : inequalities_) result.add_row(row, 0, kInfinity);
  return result;
}

Vector WeightCone::weighted_sum(Values factors) const {
  Vector scaled(factors.begin(), factors.end());
  for (Index k = 0; k < scaled.size(); ++k) scaled[k] /= sizes_[k];
  return basis_.transposed_times(scaled);
}

Vector WeightCone::weights_at(Values coordinates) const {
  Vector weights = basis_.times(coordinates);
  for (Index k = 0; k < weights.size(); ++k) weights[k] /= sizes_[k];
  return weights;
}

TieredWeights WeightCone::tiers(Values lower_weights) const {
  return {.upper = upper_, .lower = shares(scatter(lower_weights, lower_, upper_.size() + lower_.size()))};
}

}  // namespace synthctl
