#include "support/problems.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl::testing {
namespace {

void copy_first_column(Matrix& matrix, Index to) {
  for (Index i = 0; i < matrix.rows(); ++i) matrix(i, to) = matrix(i, 0);
}

void make_whole(Matrix& matrix, Random& random) {
  for (Index i = 0; i < matrix.rows(); ++i) {
    const auto treated = static_cast<double>(random.below(4));
    for (double& value : matrix.row(i)) value = static_cast<double>(random.below(3)) - treated;
    if (dot(matrix.row(i), matrix.row(i)) == 0) matrix(i, 0) = 1;
  }
}

void degenerate(Kind kind, Random& random, Matrix& x, Matrix& z) {
  if (kind == Kind::categories || kind == Kind::whole_outcomes) make_whole(x, random);
  if (kind == Kind::whole_outcomes) make_whole(z, random);
  if (kind == Kind::twins || kind == Kind::predictor_twins) copy_first_column(x, 1);
  if (kind == Kind::twins) copy_first_column(z, 1);
  for (Index j = 0; kind == Kind::collinear && j < x.columns(); ++j) {
    x(0, j) = 0;
    x(0, j) = -sum(x.column(j)) / 3;  // shares that sum to a constant
  }
  for (Index i = 0; kind == Kind::perfect_fit && i < z.rows(); ++i) z(i, 0) = -z(i, 1) / 2;
  for (Index j = 0; kind == Kind::heavy_tails && j < x.columns(); ++j) {
    const double size = std::exp(2.5 * random.normal());
    for (Index i = 0; i < x.rows(); i += 2) x(i, j) *= size;
    for (Index i = 0; i < z.rows(); ++i) z(i, j) *= size;
  }
}

}  // namespace

Matrix random_matrix(Random& random, Index rows, Index columns) {
  Matrix matrix(rows, columns);
  for (Index i = 0; i < rows; ++i) {
    const double treated = random.normal();
    for (double& value : matrix.row(i)) value = random.normal() - treated;
  }
  return matrix;
}

NestedProblem random_problem(Kind kind, Random& random, Index most_donors, Index most_predictors) {
  const Index donors = kind == Kind::one_donor ? 1 : 3 + random.below(most_donors - 2);
  const Index predictors = kind == Kind::one_predictor ? 1 : 2 + random.below(most_predictors - 1);
  const Index periods =
      kind == Kind::whole_outcomes || kind == Kind::perfect_fit ? 1 + random.below(3) : 4 + random.below(9);
  Matrix x = random_matrix(random, predictors, donors);
  Matrix z = random_matrix(random, periods, donors);
  degenerate(kind, random, x, z);
  return {{std::move(x), first_indices(predictors)}, std::move(z)};
}

Vector random_weights(Random& random, Index count, double decades) {
  Vector weights(count);
  const double spread = decades * random.uniform();
  for (double& weight : weights) weight = std::pow(10.0, -spread * random.uniform());
  return shares(std::move(weights));
}

double optimality_gap(const Matrix& rows, Values weights, Values row_weights) {
  const Vector misses = rows.times(weights);
  Vector pulls = misses;
  for (Index i = 0; i < row_weights.size(); ++i) pulls[i] *= row_weights[i];
  const double size = std::ranges::max(rows.column_norms());
  return (dot(pulls, misses) - std::ranges::min(rows.transposed_times(pulls))) / (size * size);
}

}  // namespace synthctl::testing
