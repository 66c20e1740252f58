#include "numerics/simplex_fit.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <atomic>
#include <cmath>

#include "numerics/least_norm.hpp"
#include "numerics/linear_program.hpp"
#include "numerics/parallel.hpp"
#include "numerics/regression.hpp"
#include "support/problems.hpp"

namespace synthctl::testing {
namespace {

Matrix matrix_of(const std::vector<Vector>& rows) {
  Matrix matrix;
  for (const Vector& row : rows) matrix.append_row(row);
  return matrix;
}

TEST(SimplexFit, MeetsTheOptimalityConditions) {
  Random random(1);
  for (Index trial = 0; trial < 400; ++trial) {
    const Matrix rows = random_matrix(random, 1 + random.below(60), 1 + random.below(40));
    const Vector row_weights = trial % 2 == 0 ? Vector{} : random_weights(random, rows.rows(), 12);
    const Vector weights = fit_simplex({{&rows, row_weights}}).weights;
    EXPECT_NEAR(sum(weights), 1, 1e-14);
    EXPECT_GE(std::ranges::min(weights), 0);
    EXPECT_LT(optimality_gap(rows, weights, row_weights), 1e-9) << trial;
  }
}

TEST(SimplexFit, TiesGoToTheNextObjectiveAndThenToTheNorm) {
  const Matrix first = matrix_of({{1, 1, 1, 2}});
  const Matrix second = matrix_of({{3, 3, 5, 0}});
  const SimplexFit fit = fit_simplex({{&first}, {&second}});
  EXPECT_LT(largest_difference(fit.weights, Vector{0.5, 0.5, 0, 0}), 1e-12);
  EXPECT_FALSE(fit.unique);
  EXPECT_TRUE(fit.by_norm);
  EXPECT_TRUE(fit_simplex({{&second}}).unique);
}

TEST(SimplexFit, APerfectFitTakesTheShortestWeights) {
  // w = a + bx with sum w = 1 and x'w = 0.
  const Matrix rows = matrix_of({{-1, 1, 2}});
  EXPECT_LT(largest_difference(fit_simplex({{&rows}}).weights, Vector{4.0 / 7, 2.0 / 7, 1.0 / 7}), 1e-12);
  Random random(2);
  for (int trial = 0; trial < 100; ++trial) {
    const Matrix wide = random_matrix(random, 1 + random.below(4), 30 + random.below(200));
    const Vector shortest = fit_simplex({{&wide}}).weights;
    EXPECT_LT(largest_difference(shortest, simplex_ridge(wide, 1e-7)), 1e-4) << trial;
  }
}

TEST(SimplexFit, ManyExactCopiesShareEquallyOnTheEdgeOfTheHull) {
  Random random(8);
  Matrix rows(8, 1200);
  for (Index cell = 0; cell < Index{8} * 900; ++cell) {
    rows(cell % 8, cell / 8) = cell % 8 == cell / 8 % 8 || random.below(4) == 0 ? random.uniform() : 0;
  }
  const Vector weights = fit_simplex({{&rows}}).weights;
  EXPECT_EQ(nonzero_positions(weights).size(), 300U);
  EXPECT_NEAR(dot(weights, weights), 1.0 / 300, 1e-12);
}

TEST(SimplexFit, LightRowsDecideWhatHeavyOnesLeaveOpen) {
  Random random(3);
  for (int trial = 0; trial < 100; ++trial) {
    const Matrix rows = random_matrix(random, 5, 12);
    const Vector limit = fit_simplex({{&rows, {1, 1, 0, 0, 0}}, {&rows, {0, 0, 1, 1, 1}}}).weights;
    EXPECT_LT(largest_difference(limit, fit_simplex({{&rows, {1, 1, 1e-13, 1e-13, 1e-13}}}).weights), 1e-6) << trial;
  }
}

TEST(SimplexFit, HoldsConstraintsAndKnowsAnEmptyRegion) {
  const Matrix objective = matrix_of({{1, 2, 4}});
  const Matrix side = matrix_of({{-1, 1, 1}});
  const auto fit = fit_region({{0, 1, 2}, {{.row = side.row(0), .sense = Sense::at_least}}}, {{&objective}});
  ASSERT_TRUE(fit);
  EXPECT_LT(largest_difference(fit->weights, Vector{0.5, 0.5, 0}), 1e-12);
  EXPECT_FALSE(fit_region({{1, 2}, {{.row = side.row(0), .sense = Sense::at_most}}}, {{&objective}}));
}

TEST(SimplexRidge, EqualsTheRidgeWrittenAsRows) {
  Random random(4);
  for (int trial = 0; trial < 50; ++trial) {
    Matrix rows = random_matrix(random, 5, 40);
    const double ridge = std::exp(3 * random.normal());
    const Vector weights = simplex_ridge(rows, ridge);
    for (Index j = 0; j < 40; ++j) rows.append_row(scatter(Vector{std::sqrt(ridge)}, {j}, 40));
    EXPECT_LT(optimality_gap(rows, weights), 1e-11);
  }
}

TEST(LinearProgram, SolvesAndReportsTheUnbounded) {
  LinearProgram program(2);
  program.add_row(Vector{1, 2}, -kInfinity, 4);
  EXPECT_FALSE(program.maximise(Vector{1, 1}));
  program.add_row(Vector{3, 1}, -kInfinity, 6);
  EXPECT_LT(largest_difference(program.maximise(Vector{1, 1}).value(), Vector{1.6, 1.2}), 1e-12);
  EXPECT_TRUE(program.solution_is_unique());
  EXPECT_THROW(program.maximise(Vector{kMissing, 1}), std::runtime_error);
}

TEST(Regression, MatchesAnscombesFirstSet) {
  const Matrix x = matrix_of({{10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5}});
  const Vector y{8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68};
  const Regression fit = regress(to_dense(x.transposed()), column(y), column(Vector(11, 1.0)));
  EXPECT_NEAR(fit.coefficients[0].estimate, 3.0001, 1e-4);
  EXPECT_NEAR(fit.coefficients[0].standard_error, 1.1247, 1e-4);
  EXPECT_NEAR(fit.coefficients[1].estimate, 0.5001, 1e-4);
  EXPECT_NEAR(fit.coefficients[1].standard_error, 0.1179, 1e-4);
  EXPECT_NEAR(fit.coefficients[1].p_value, 0.00217, 1e-5);
  EXPECT_NEAR(fit.r_squared, 0.6665, 1e-4);
}

TEST(Regression, AWeightOfTwoIsARepeatedRow) {
  const Regression weighted =
      regress(to_dense(matrix_of({{1, 2, 4, 7}}).transposed()), column(Vector{3, 1, 4, 9}), column(Vector{2, 1, 1, 1}));
  const Regression repeated = regress(to_dense(matrix_of({{1, 1, 2, 4, 7}}).transposed()),
                                      column(Vector{3, 3, 1, 4, 9}), column(Vector(5, 1.0)));
  for (Index k = 0; k < 2; ++k) {
    EXPECT_NEAR(weighted.coefficients[k].estimate, repeated.coefficients[k].estimate, 1e-12);
  }
}

TEST(Parallel, RunsEachTaskOnceAndRethrowsTheFirstFailure) {
  std::vector<std::atomic<int>> runs(500);
  parallel_for({4}, "", runs.size(), [&](Index i) { ++runs[i]; });
  EXPECT_TRUE(std::ranges::all_of(runs, [](const auto& count) { return count == 1; }));
  try {
    parallel_for({4}, "", 500, [](Index i) {
      if (i >= 37) throw std::runtime_error(std::to_string(i));
    });
    FAIL();
  } catch (const std::runtime_error& error) {
    EXPECT_STREQ(error.what(), "37");
  }
}

}  // namespace
}  // namespace synthctl::testing
