#include "support/problems.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <string>

#include "numerics/identities.hpp"
#include "numerics/linear_program.hpp"
#include "search/leximin.hpp"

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

// The first rows become shares, each rounded on its own and then scaled by about its spread.
void make_shares(Matrix& x, Random& random) {
  const Index count = 2 + random.below(x.rows() - 1);
  const int decimals = 2 + static_cast<int>(random.below(10));
  const auto draw = [&] {
    Vector values(count);
    for (double& value : values) value = portable::exp(0.7 * random.normal());
    values = shares(std::move(values));
    const double scale = portable::power_of_ten(decimals);
    for (double& value : values)
      value = decimals > 10 ? static_cast<float>(100 * value) : std::round(100 * value * scale) / scale;
    return values;
  };
  const Vector treated = draw();
  for (Index j = 0; j < x.columns(); ++j) {
    const Vector donor = draw();
    for (Index m = 0; m < count; ++m) x(m, j) = (donor[m] - treated[m]) / (11 + static_cast<double>(m));
  }
}

void add_outlier(Matrix& x, Matrix& z, Random& random) {
  const double size = portable::power_of_ten(3 + static_cast<int>(random.below(13)));
  const Index where = random.below(4);  // the outcome, one predictor, both, or everything
  for (Index t = 0; where != 1 && t < z.rows(); ++t) z(t, 0) = size * (1 + 0.1 * random.normal());
  for (Index m = 0; where != 0 && m < (where == 3 ? x.rows() : 1); ++m) x(m, 0) *= size;
}

void degenerate(Kind kind, Random& random, Matrix& x, Matrix& z) {
  if (kind == Kind::rounded_shares) make_shares(x, random);
  if (kind == Kind::outliers) add_outlier(x, z, random);
  if (kind == Kind::near_duplicates) {
    const double difference = portable::power_of_ten(-3 - static_cast<int>(random.below(10)));
    for (Index j = 0; j < x.columns(); ++j) x(0, j) = x(1, j) + difference * random.normal();
  }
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

Index trials(Index usual) {
  const char* factor = std::getenv("SYNTHCTL_TRIALS");
  return usual * (factor == nullptr ? 1 : std::stoul(factor));
}

NestedSolution solve(const NestedProblem& problem, const NestedOptions& options) {
  return solve_nested(problem, options, [](const WeightCone& cone) { return leximin_weights(cone); });
}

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
  make_exact(x, find_identities(x, tolerance::kFineRounding));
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

bool has_witness(const Matrix& x, const Indices& tight, const Vector& signs) {
  LinearProgram program(x.rows() + 1);
  for (Index j = 0; j < x.columns(); ++j) {
    Vector row = x.column(j);
    row.push_back(-1);
    program.add_row(row, 0, std::ranges::count(tight, j) > 0 ? 0 : kInfinity);
  }
  for (Index m = 0; m < x.rows(); ++m) {
    if (signs[m] != 0) program.add_row(scatter(Vector{signs[m]}, {m}, x.rows() + 1), 1, kInfinity);
  }
  if (dot(signs, signs) > 0) program.add_row(scatter(Vector{1.0}, {x.rows()}, x.rows() + 1), 1, kInfinity);
  auto witness = program.maximise(Vector(x.rows() + 1));
  if (!witness) return false;
  // As a last resort GLPK rounds the data to simple fractions. That breaks identities, and shows in what it returns.
  const double level = witness->back();
  witness->pop_back();
  const Vector levels = x.transposed_times(*witness);
  const double noise = 1e-13 * std::sqrt(dot(*witness, *witness)) * std::ranges::max(x.column_norms()) + 1e-6;
  return noise < 0.1 && std::ranges::min(levels) >= level - noise &&
         std::ranges::all_of(tight, [&](Index j) { return levels[j] <= level + noise; });
}

Indices members(Index mask, Index size) {
  Indices result = first_indices(size);
  std::erase_if(result, [&](Index j) { return ((mask >> j) & 1U) == 0; });
  return result;
}

void for_each_cell(const Matrix& x, const std::function<void(const SimplexRegion&, const Vector&)>& visit) {
  for (Index mask = 1; mask < (Index{1} << x.columns()); ++mask) {
    for (int pattern = 0; pattern < std::pow(3, x.rows()); ++pattern) {
      SimplexRegion region{members(mask, x.columns())};
      Vector signs;
      for (int rest = pattern; signs.size() < x.rows(); rest /= 3) {
        region.constraints.push_back({.row = x.row(signs.size()), .sense = static_cast<Sense>(rest % 3)});
        signs.push_back(rest % 3 == 2 ? -1 : rest % 3);
      }
      visit(region, signs);
    }
  }
}

}  // namespace synthctl::testing
