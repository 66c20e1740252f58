#include "search/scaled_problem.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {

ScaledProblem::ScaledProblem(const NestedProblem& problem) : predictors(problem.predictors.rows) {
  for (Index m = 0; m < predictors.rows(); ++m) {
    const double size = typical_size(predictors.row(m));
    for (double& value : predictors.row(m)) value /= size;
  }
  const double size = typical_size(problem.outcomes.column_norms());
  rmspe_per_loss = size / std::sqrt(static_cast<double>(problem.outcomes.rows()));
  outcomes = problem.outcomes.scaled(1 / size);
  donor_sizes = outcomes.column_norms();
  const Vector predictor_lengths = predictors.column_norms();
  for (Index j = 0; j < donors(); ++j) donor_sizes[j] = std::max({1.0, donor_sizes[j], predictor_lengths[j]});
}

ScaledProblem ScaledProblem::with_only(const Indices& donors) const {
  ScaledProblem result = *this;
  result.predictors = predictors.select_columns(donors);
  result.outcomes = outcomes.select_columns(donors);
  result.donor_sizes = select(donor_sizes, donors);
  return result;
}

double ScaledProblem::loss(Values weights) const {
  const Vector gaps = outcomes.times(weights);
  return std::sqrt(dot(gaps, gaps));
}

double ScaledProblem::mismatch(Index predictor, const SparseWeights& weights) const {
  double total = 0;
  for (const auto& [donor, weight] : weights) total += predictors(predictor, donor) * weight;
  return std::abs(total) > 1e-9 ? total : 0;
}

void ScaledProblem::assumptions(const SparseWeights& weights, const Marks& marks, Facts& result) const {
  result.clear();
  for (const auto& [donor, weight] : weights) {
    if (marks[donor] == Mark::open && weight * donor_sizes[donor] > 1e-10) result.emplace_back(donor, Mark::tight);
  }
  for (Index m = 0; m < predictors.rows(); ++m) {
    const double value = marks[donors() + m] == Mark::open ? mismatch(m, weights) : 0;
    if (value != 0) result.emplace_back(donors() + m, value > 0 ? Mark::plus : Mark::minus);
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
  Matrix result;
  result.append_row(Vector((*blocks.begin())->columns(), 1.0));
  for (const Matrix* block : blocks) {
    for (Index i = 0; i < block->rows(); ++i) result.append_row(block->row(i));
  }
  const Vector lengths = result.column_norms();
  for (Index i = 0; i < result.rows(); ++i) {
    for (Index j = 0; j < result.columns(); ++j) result(i, j) /= lengths[j];
  }
  return result;
}

}  // namespace synthctl
