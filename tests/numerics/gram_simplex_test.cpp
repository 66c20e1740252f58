#include "numerics/gram_simplex.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "numerics/least_squares.hpp"
#include "numerics/quick_fit.hpp"
#include "numerics/ridge_path.hpp"
#include "search/best_subset.hpp"
#include "support/problems.hpp"

namespace synthctl::testing {
namespace {

// Columns like real donors less a treated unit: they share a few trends, and differ in size by up to `decades`.
Matrix donor_like_matrix(Random& random, Index rows, Index columns, double decades) {
  const Dense trends = to_dense(random_matrix(random, rows, 3));
  const Dense noise = to_dense(random_matrix(random, rows, columns));
  Dense values = product(trends, to_dense(random_matrix(random, 3, columns))) + 0.02 * noise;
  for (Index j = 0; j < columns; ++j) values.col(j) *= std::pow(10.0, decades * random.uniform());
  return to_matrix(values.colwise() + 0.02 * to_dense(random_matrix(random, rows, 1)).col(0));
}

// Row weights keep a problem from the quick solver, so this is the general solver's answer.
SimplexFit general_fit(const SimplexRegion& region, const Matrix& rows) {
  return fit_region(region, {{.rows = &rows, .weights = Vector(rows.rows(), 1.0)}}).value();
}

TEST(QuickFit, AgreesWithTheGeneralSolverOnWeightsAndTies) {
  Random random(1);
  Index answered = 0;
  for (Index trial = 0; trial < trials(300); ++trial) {
    Matrix rows = donor_like_matrix(random, 3 + random.below(60), 4 + random.below(30), trial % 3 == 0 ? 4 : 0);
    Matrix equalities = random_matrix(random, trial % 4, rows.columns());
    SimplexRegion region{.columns = first_indices(rows.columns())};
    if (trial % 5 == 0) {  // a resample of the columns, as in a bootstrap
      Indices drawn = region.columns;
      for (Index& column : drawn) column = random.below(drawn.size());
      std::ranges::sort(drawn);
      rows = rows.select_columns(drawn);
      equalities = equalities.select_columns(drawn);
    }
    if (trial % 7 == 0) region.columns.erase(region.columns.begin() + 1);
    for (Index i = 0; i < equalities.rows(); ++i) region.constraints.push_back({.row = equalities.row(i)});
    const auto quick = quick_fit(region, {.rows = &rows}, {});
    if (!quick) continue;
    ++answered;
    const SimplexFit general = general_fit(region, rows);
    EXPECT_LT(largest_difference(quick->weights, general.weights), 1e-9) << trial;
    EXPECT_EQ(quick->unique, general.unique) << trial;
    EXPECT_EQ(quick->by_norm, general.by_norm) << trial;
  }
  EXPECT_GT(2 * answered, trials(300));
}

TEST(QuickFit, LeavesPerfectFitsAndOtherTiesAlone) {
  Matrix rows;
  rows.append_row(Vector{-1, 1, 2});
  EXPECT_FALSE(quick_fit({.columns = {0, 1, 2}}, {.rows = &rows}, {}));
  rows.append_row(Vector{1, 1, 1});
  EXPECT_FALSE(quick_fit({.columns = {0, 1, 2}}, {.rows = &rows}, {}));
  EXPECT_TRUE(quick_fit({.columns = {0, 1}}, {.rows = &rows}, {}));
}

TEST(GramSimplex, OmittingARowEqualsAFitWithoutIt) {
  Random random(2);
  for (Index trial = 0; trial < trials(20); ++trial) {
    const Matrix rows = donor_like_matrix(random, 20 + random.below(20), 4 + random.below(12), 0);
    GramSimplex solver{GramMatrix(rows)};
    ASSERT_TRUE(solver.descend());
    const GramSimplex::Face start = solver.face();
    for (Index row = 0; row < rows.rows(); ++row) {
      solver.omit_row(row, 1, start);
      ASSERT_TRUE(solver.descend());
      Indices others = first_indices(rows.rows());
      std::erase(others, row);
      const Vector weights = scatter(solver.face().weights, solver.face().columns, rows.columns());
      EXPECT_LT(optimality_gap(rows.select_rows(others), weights), 1e-8) << trial;
    }
  }
}

// With few rows, the face is often full, and a column can enter only in exchange for another.
TEST(GramSimplex, MeetsTheOptimalityConditionsWithCosts) {
  Random random(3);
  for (Index trial = 0; trial < trials(100); ++trial) {
    const Matrix rows = random_matrix(random, 1 + random.below(6), 2 + random.below(30));
    const Column costs = column(rows.column_norms()).cwiseAbs2() * std::pow(10.0, -3 * random.uniform());
    GramSimplex solver{GramMatrix(rows)};
    solver.set_costs(values_of(costs));
    const Vector weights = solver.clear_fit().value().weights;
    const Column slopes = column(rows.transposed_times(rows.times(weights))) + costs;
    EXPECT_NEAR(slopes.minCoeff(), slopes.dot(column(weights)), 1e-11) << trial;
  }
}

TEST(RidgePath, EqualsDirectSolves) {
  Random random(4);
  for (Index trial = 0; trial < 60; ++trial) {
    Dense c = to_dense(random_matrix(random, 1 + random.below(20), 2 + random.below(20)));
    if (trial % 3 == 0) c.col(0).setZero();
    if (trial % 4 == 0) c.row(0) = c.bottomRows(1);
    if (trial % 5 == 1) c.setOnes();
    const Dense gram = product(c, c.transpose());
    RidgePath path(to_matrix(c));
    Dense power = gram;
    for (int squarings = 0; squarings < 40; ++squarings) power = product(power, power).normalized();
    const double largest = product(gram, power).trace() / power.trace();
    EXPECT_NEAR(path.largest_eigenvalue(), largest, 1e-12 * largest) << trial;

    const Vector lambdas{10, 1, 0.01};
    path.set_penalties(lambdas);
    const Matrix pair = random_matrix(random, rows_of(c), 2);
    const Column u = column(pair.column(0));
    const Column g = column(pair.column(1));
    const Matrix coordinates = path.coordinates_of_columns(pair);
    Vector ratios(lambdas.size());
    path.ratios({.u = coordinates.row(0), .g = coordinates.row(1), .u_dot_u = u.dot(u), .u_dot_g = u.dot(g)}, ratios);
    for (Index k = 0; k < lambdas.size(); ++k) {
      const Column solved = solve_symmetric(gram + lambdas[k] * Dense::Identity(c.rows(), c.rows()), u);
      EXPECT_NEAR(ratios[k], solved.dot(g) / solved.dot(u), 1e-9) << trial;
      const Column slopes = column(ridge_regression(to_matrix(c), values_of(u), lambdas[k]));
      EXPECT_LT((slopes - c.transpose() * solved).norm(), 1e-9) << trial;
    }
  }
}

// The losses are compared by their roots, as the search compares them.
TEST(BestSubset, EqualsBruteForceOnDonorsWithTwinsAndUnevenWeights) {
  Random random(5);
  for (Index trial = 0; trial < trials(30); ++trial) {
    Indices columns = first_indices(11);
    if (trial % 3 == 0) columns[4] = 3;
    const Matrix rows =
        donor_like_matrix(random, 3 + random.below(15), 11, trial % 4 == 0 ? 3 : 0).select_columns(columns);
    const Objective objective{.rows = &rows, .weights = random_weights(random, rows.rows(), trial % 2 == 0 ? 0 : 8)};
    const Index size = 1 + trial % 5;
    double least = kInfinity;
    for (Index mask = 1; mask < 2048; ++mask) {
      if (members(mask, 11).size() != size) continue;
      const Vector misses = fit_region({.columns = members(mask, 11)}, {objective}).value().misses;
      least = std::min(least, column(misses).cwiseAbs2().dot(column(objective.weights)));
    }
    const BestSubset best = best_subset({objective}, first_indices(11), size, 10'000);
    EXPECT_TRUE(best.proved);
    EXPECT_LE(nonzero_positions(best.weights).size(), size);
    EXPECT_NEAR(std::sqrt(best.loss), std::sqrt(least), 1e-9) << trial;
  }
}

}  // namespace
}  // namespace synthctl::testing
