#include "search/scaled_problem.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/algebra.hpp"
#include "numerics/decompositions.hpp"

namespace synthctl {

ScaledProblem::ScaledProblem(const NestedProblem& problem, double weight_floor, double rmspe)
    : predictors(problem.predictors.rows), floor(weight_floor) {
  for (Index m = 0; m < predictors.rows(); ++m) {
    predictor_units.push_back(typical_size(predictors.row(m)));
    for (double& value : predictors.row(m)) value /= predictor_units.back();
  }
  const double root = std::sqrt(static_cast<double>(problem.outcomes.rows()));
  double size = typical_size(problem.outcomes.column_norms());
  if (rmspe > 0) size = std::clamp(size, rmspe * root, 1e3 * rmspe * root);
  rmspe_per_loss = size / root;
  outcomes = problem.outcomes.scaled(1 / size);
  short_outcomes = shortened(outcomes);
  donor_sizes = outcomes.column_norms();
  const Vector predictor_lengths = predictors.column_norms();
  for (Index j = 0; j < donors(); ++j) donor_sizes[j] = std::max({1.0, donor_sizes[j], predictor_lengths[j]});
}

ScaledProblem ScaledProblem::with_only(const Indices& donors) const {
  ScaledProblem result = *this;
  result.predictors = predictors.select_columns(donors);
  result.outcomes = outcomes.select_columns(donors);
  result.short_outcomes = shortened(short_outcomes.select_columns(donors));
  result.donor_sizes = select(donor_sizes, donors);
  return result;
}

void ScaledProblem::limit(Values values, double most) { limits.append_row(to_vector(most - column(values).array())); }

bool ScaledProblem::meets_limits(Values weights) const {
  return limits.rows() == 0 || std::ranges::min(limits.times(weights)) >= -tolerance::kNoMismatch;
}

double ScaledProblem::loss(Values weights) const {
  const Vector gaps = outcomes.times(weights);
  return norm(gaps);
}

double ScaledProblem::mismatch(Index predictor, const SparseWeights& weights) const {
  double total = 0;
  for (const auto& [donor, weight] : weights) total += predictors(predictor, donor) * weight;
  return std::abs(total) > tolerance::kNoMismatch ? total : 0;
}

double ScaledProblem::violation(Values mismatches, const Marks& marks, const Cuts& cuts) const {
  double worst = 0;
  for (Index m = 0; m < mismatches.size(); ++m) {
    const Mark mark = marks[donors() + m];
    if (mark == Mark::plus || mark == Mark::zero) worst = std::max(worst, -mismatches[m]);
    if (mark == Mark::minus || mark == Mark::zero) worst = std::max(worst, mismatches[m]);
  }
  for (const Cut& cut : cuts) worst = std::max(worst, -cut.at(mismatches));
  return worst;
}

void ScaledProblem::assumptions(const SparseWeights& weights, const Marks& marks, Facts& result) const {
  result.clear();
  for (const auto& [donor, weight] : weights) {
    if (marks[donor] == Mark::open && weight * donor_sizes[donor] > tolerance::kNoWeight)
      result.emplace_back(donor, Mark::tight);
  }
  for (Index m = 0; m < predictors.rows(); ++m) {
    const double value = marks[donors() + m] == Mark::open ? mismatch(m, weights) : 0;
    if (value != 0) result.emplace_back(donors() + m, value > 0 ? Mark::plus : Mark::minus);
  }
}

Domain slack_domain(Mark mark) {
  switch (mark) {
    case Mark::plus: return Domain::nonpositive;
    case Mark::minus: return Domain::nonnegative;
    case Mark::zero: return Domain::zero;
    default: return Domain::free;
  }
}

SparseWeights to_sparse(Values weights) {
  SparseWeights result;
  for (const Index j : nonzero_positions(weights)) result.push_back({j, weights[j]});
  return result;
}

Vector to_dense(const SparseWeights& weights, Index donors) {
  Vector result(donors);
  for (const auto& [donor, weight] : weights) result[donor] = weight;
  return result;
}

Matrix unit_columns(std::initializer_list<const Matrix*> blocks) {
  Index rows = 1;
  for (const Matrix* block : blocks) rows += block->rows();
  Matrix result(rows, (*blocks.begin())->columns());
  std::ranges::fill(result.row(0), 1);
  rows = 1;
  for (const Matrix* block : blocks) {
    for (Index i = 0; i < block->rows(); ++i) std::ranges::copy(block->row(i), result.row(rows++).begin());
  }
  Vector lengths = result.column_norms();
  lengths.resize(padded(lengths.size()), 1);
  simd::run_widest([&] {
    for (Index i = 0; i < rows; ++i) {
      double* row = result.row(i).data();
      for (Index j = 0; j < lengths.size(); j += 4) simd::at(row + j).lanes /= simd::at(&lengths[j]).lanes;
    }
  });
  return result;
}

}  // namespace synthctl
