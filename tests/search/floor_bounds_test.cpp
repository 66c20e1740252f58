#include "search/floor_bounds.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "search/exact_search.hpp"
#include "search/inner_problem.hpp"
#include "support/problems.hpp"

namespace synthctl::testing {
namespace {

constexpr Index kNeverTangents = 1'000'000;

double random_floor(Random& random) { return std::array{1.0, 0.3, 1e-2, 1e-2, 1e-4, 1e-8}[random.below(6)]; }

// The donor weights of predictor weights above the floor, most of which are at the floor or at 1.
Vector attained_above(double floor, const NestedProblem& problem, Random& random) {
  Vector weights(problem.predictors.count());
  for (double& weight : weights) weight = std::pow(floor, std::clamp(3 * random.uniform() - 1, 0.0, 1.0));
  return solve_inner(problem, weights).weights;
}

TEST(Tangents, GiveTheWeightsThatTheSearchWithoutThemProves) {
  Index compared = 0;
  Index count = 0;
  for (int kind = 0; kind < static_cast<int>(Kind::outliers); ++kind) {
    for (Index trial = 0; trial < trials(20); ++trial, ++count) {
      SCOPED_TRACE(::testing::Message() << "kind " << kind << ", trial " << trial);
      Random random(static_cast<Index>(kind), trial);
      const NestedProblem problem = random_problem(static_cast<Kind>(kind), random, 25, 7);
      const double floor = random_floor(random);
      const ExactSolution plain = search_exactly(problem, {.floor = floor, .plain_nodes = kNeverTangents});
      const ExactSolution found = search_exactly(problem, {.floor = floor, .plain_nodes = 0});
      ASSERT_FALSE(plain.weights.empty());
      EXPECT_LE(found.lower_bound, problem.rmspe(plain.weights) * (1 + 1e-7) + 1e-8);
      if (!plain.proved || !found.proved) continue;
      ++compared;
      EXPECT_NEAR(problem.rmspe(found.weights), problem.rmspe(plain.weights), 1e-6);
      EXPECT_NEAR(dot(found.weights, found.weights), dot(plain.weights, plain.weights), 1e-5);
      EXPECT_TRUE(!plain.unique || largest_difference(found.weights, plain.weights) < 1e-5);
    }
  }
  EXPECT_GE(100 * compared, 99 * count);
}

// With two predictors, v is one number, and a fine grid of it is a brute force.
TEST(Tangents, GiveTheOptimumOfAGridOverTwoPredictors) {
  for (Index trial = 0; trial < trials(20); ++trial) {
    Random random(21, trial);
    const NestedProblem problem = random_problem(Kind::continuous, random, 12, 2);
    double least = kInfinity;
    for (int step = -400; step <= 400; ++step)
      least = std::min(least, problem.rmspe(solve_inner(problem, Vector{1, std::pow(10.0, step / 400.0)}).weights));
    const ExactSolution found = search_exactly(problem, {.floor = 0.1, .plain_nodes = 0});
    ASSERT_TRUE(found.proved) << trial;
    EXPECT_LE(problem.rmspe(found.weights), least * (1 + 1e-7)) << trial;
    EXPECT_GE(problem.rmspe(found.weights), least * (1 - 1e-2)) << trial;
  }
}

TEST(Tangents, OfAnyMultipliersHoldForAllAttainedWeights) {
  Index cuts = 0;
  for (Index trial = 0; trial < trials(300); ++trial) {
    Random random(22, trial);
    const NestedProblem problem = random_problem(trial % 2 == 0 ? Kind::continuous : Kind::heavy_tails, random, 12, 5);
    const ScaledProblem scaled(problem, random_floor(random));
    const UnscaledPredictors unscaled(scaled);
    const Vector attained = attained_above(scaled.floor, problem, random);
    // Any ranges will do that hold these mismatches, and the donors in use may have negative multipliers.
    Ranges ranges;
    for (const double r : unscaled.rows.times(attained))
      ranges.push_back({.lower = r - std::pow(random.uniform(), 3), .upper = r + std::pow(random.uniform(), 3)});
    for (int draw = 0; draw < 20; ++draw) {
      SparseWeights alpha = to_sparse(attained);
      for (DonorWeight& entry : alpha) entry.weight += 0.3 * random.normal();
      alpha.push_back({.donor = random.below(problem.donors()), .weight = random.uniform()});
      double gamma = 0;
      for (const DonorWeight& entry : alpha) gamma += entry.weight;
      const SparseWeights to_exclude{{.donor = random.below(problem.donors()), .weight = 1}};
      const auto cut = gamma > 0.01 ? tangent_cut(unscaled, ranges, alpha, to_exclude) : std::nullopt;
      if (!cut) continue;
      ++cuts;
      EXPECT_GE(cut->at(scaled.predictors.times(attained)), -1e-7) << trial;
      EXPECT_LT(cut->at(scaled.predictors.column(to_exclude[0].donor)), 0) << trial;
    }
  }
  EXPECT_GT(cuts, 500U);
}

TEST(Tangents, RaiseTheRootsBoundButNotAboveTheOptimum) {
  Index raised = 0;
  for (Index trial = 0; trial < 60; ++trial) {
    Random random(23, trial);
    const NestedProblem problem = random_problem(Kind::continuous, random, 20, 6);
    const ScaledProblem scaled(problem, 0.3);
    const Marks open(scaled.subjects(), Mark::open);
    Relaxation relaxation(scaled);
    SparseWeights weights;
    Cuts cuts;
    relaxation.load(open, weights, {});
    const double before = relaxation.solve(weights);
    const double after = FloorBounds(scaled, relaxation)
                             .raise(open, cuts, weights, before, {.closing = kInfinity, .stopping = kInfinity});
    const ExactSolution plain = search_exactly(problem, {.floor = 0.3, .plain_nodes = kNeverTangents});
    EXPECT_LE(after, scaled.loss(plain.weights) * (1 + 1e-7)) << trial;
    raised += after > 1.01 * before ? 1 : 0;
  }
  EXPECT_GT(raised, 30U);
}

TEST(MismatchRanges, HoldAllWeightsThatFitWellEnough) {
  Index ends = 0;
  for (Index trial = 0; trial < trials(60); ++trial) {
    Random random(24, trial);
    const ScaledProblem scaled(random_problem(Kind::continuous, random, 12, 4));
    const double radius = (1.05 + random.uniform()) * scaled.loss(fit_simplex({{&scaled.outcomes}}).weights) + 0.01;
    for (const RangeEnd& end : narrower_ends(scaled, widest_ranges(scaled), radius)) {
      ++ends;
      // The best weights beyond that end, by the exact solver.
      const Vector row = end.cut(scaled.predictors.rows()).row(scaled.predictors);
      SimplexRegion beyond{first_indices(scaled.donors())};
      beyond.constraints.push_back({.row = row, .sense = Sense::at_least, .scale = 1});
      EXPECT_GT(scaled.loss(fit_region(beyond, {{&scaled.outcomes}}).value().weights), radius) << trial;
    }
  }
  EXPECT_GT(ends, 100U);
}

}  // namespace
}  // namespace synthctl::testing
