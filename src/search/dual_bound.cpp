#include "search/dual_bound.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/simd.hpp"

namespace synthctl {
namespace {

// The error of a sum, relative to its terms.
constexpr double kRounding = 2 * std::numeric_limits<double>::epsilon();

double allowed_part(double multiplier, Mark mark) {
  switch (mark) {
    case Mark::plus: return std::max(multiplier, 0.0);
    case Mark::minus: return std::min(multiplier, 0.0);
    case Mark::zero: return multiplier;
    default: return 0;
  }
}

}  // namespace

DualBound::DualBound(const Matrix& predictors, const Matrix& outcomes)
    : predictors_(predictors),
      outcomes_(outcomes),
      predictor_lengths_(predictors.column_norms()),
      outcome_lengths_(outcomes.column_norms()),
      levels_(padded(outcomes.columns())) {
  predictor_lengths_.resize(outcomes.columns());
}

double DualBound::evaluate(Multipliers& multipliers, const Marks& marks, const Cuts& cuts) {
  const Index donors = outcomes_.columns();
  rows_.clear();
  factors_ = multipliers.gaps;
  for (Index t = 0; t < outcomes_.rows(); ++t) rows_.push_back(outcomes_.row(t).data());
  for (double& multiplier : multipliers.cuts) multiplier = std::max(multiplier, 0.0);
  double pull_squares = 0;
  for (Index m = 0; m < predictors_.rows(); ++m) {
    double pull = multipliers.signs[m] = allowed_part(multipliers.signs[m], marks[donors + m]);
    for (Index k = 0; k < cuts.size(); ++k) pull += multipliers.cuts[k] * cuts[k][m];
    if (pull == 0) continue;
    rows_.push_back(predictors_.row(m).data());
    factors_.push_back(-pull);
    pull_squares += pull * pull;
  }
  simd::run_widest([this] {
    simd::combine(
        levels_.data(), 0.0, factors_.data(), rows_.size(), [this](Index i) { return rows_[i]; }, levels_.size());
  });
  const double length = norm(multipliers.gaps);
  const double pull_length = std::sqrt(pull_squares);
  if (!std::isfinite(length + pull_length)) return 0;
  double least = kInfinity;
  for (Index j = 0; j < donors; ++j) {
    // The lengths' product bounds the terms quickly, but is far too much for a donor that is huge in one row.
    double terms = length * outcome_lengths_[j] + pull_length * predictor_lengths_[j];
    if (levels_[j] - kRounding * terms >= least || marks[j] == Mark::out) continue;
    if (kRounding * terms > tolerance::kCancelled * std::abs(levels_[j])) terms = this->terms(j);
    least = std::min(least, levels_[j] - kRounding * terms);
  }
  return least > 0 ? least / length : 0;
}

double DualBound::terms(Index donor) const {
  double total = 0;
  for (Index i = 0; i < rows_.size(); ++i) total += std::abs(factors_[i] * rows_[i][donor]);
  return total;
}

bool is_bound_met(double bound, double loss, const Matrix& outcomes, Values weights) {
  if (bound >= loss * (1 - tolerance::kProofGap)) return true;
  // Near a perfect fit, the gap is relative to the terms that cancel.
  const Indices in_use = nonzero_positions(weights);
  const double terms = dot(outcomes.select_columns(in_use).column_norms(), select(weights, in_use));
  return bound >= loss * (1 - tolerance::kProofGap) - tolerance::kNoLoss * terms;
}

}  // namespace synthctl
