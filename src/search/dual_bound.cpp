#include "search/dual_bound.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/simd.hpp"

namespace synthctl {
namespace {

// The part of a multiplier that the predictor's mark allows. A predictor of unknown sign allows none.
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
  double offset = 0;
  offset_terms_ = 0;
  for (Index k = 0; k < cuts.size(); ++k) {
    offset += multipliers.cuts[k] * cuts[k].constant;
    offset_terms_ += multipliers.cuts[k] * std::abs(cuts[k].constant);
  }
  double p_squares = 0;
  for (Index m = 0; m < predictors_.rows(); ++m) {
    double p = multipliers.signs[m] = allowed_part(multipliers.signs[m], marks[donors + m]);
    for (Index k = 0; k < cuts.size(); ++k) p += multipliers.cuts[k] * cuts[k].slopes[m];
    if (p == 0) continue;
    rows_.push_back(predictors_.row(m).data());
    factors_.push_back(-p);
    p_squares += p * p;
  }
  simd::run_widest([this, offset] {
    simd::combine(
        levels_.data(), -offset, factors_.data(), rows_.size(), [this](Index i) { return rows_[i]; }, levels_.size());
  });
  const double length = norm(multipliers.gaps);
  const double p_length = std::sqrt(p_squares);
  if (!std::isfinite(length + p_length + offset_terms_)) return 0;
  double least = kInfinity;
  for (Index j = 0; j < donors; ++j) {
    // The product of the lengths is a quick upper bound on the terms. It is far too high for a donor that is huge in
    // one row, and then the terms are added up one by one.
    double terms = length * outcome_lengths_[j] + p_length * predictor_lengths_[j] + offset_terms_;
    if (levels_[j] - tolerance::kSumRounding * terms >= least || marks[j] == Mark::out) continue;
    if (tolerance::kSumRounding * terms > tolerance::kCancelled * std::abs(levels_[j])) terms = this->terms(j);
    least = std::min(least, levels_[j] - tolerance::kSumRounding * terms);
  }
  return least > 0 ? least / length : 0;
}

double DualBound::terms(Index donor) const {
  double total = offset_terms_;
  for (Index i = 0; i < rows_.size(); ++i) total += std::abs(factors_[i] * rows_[i][donor]);
  return total;
}

bool is_bound_met(double bound, double loss, const Matrix& outcomes, Values weights) {
  if (bound >= loss * (1 - tolerance::kProofGap)) return true;
  // Near a perfect fit, rounding exceeds any relative gap. So an absolute slack of kNoLoss * sum_j w_j |Z_j| is allowed
  // too, which is the size of the rounding in Zw.
  const Indices in_use = nonzero_positions(weights);
  const double terms = dot(outcomes.select_columns(in_use).column_norms(), select(weights, in_use));
  return bound >= loss * (1 - tolerance::kProofGap) - tolerance::kNoLoss * terms;
}

}  // namespace synthctl
