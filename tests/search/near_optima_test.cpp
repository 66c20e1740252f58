#include <gtest/gtest.h>

#include <algorithm>

#include "search/attainment.hpp"
#include "search/inner_problem.hpp"
#include "search/near_optima.hpp"
#include "support/problems.hpp"

namespace synthctl::testing {
namespace {

// Over every attainable cell, by bisection on the value.
double least_by_enumeration(const NestedProblem& problem, const Matrix& costs, double rmspe) {
  double least = kInfinity;
  for_each_cell(problem.predictors.rows, [&](SimplexRegion region, const Vector& signs) {
    region.constraints.push_back({.row = costs.row(0), .sense = Sense::at_most});
    const auto reaches = [&](double level) {
      region.constraints.back().target = level;
      const auto fit = minimise_over(region, {&problem.outcomes});
      return fit && problem.rmspe(fit->weights) <= rmspe;
    };
    Interval level{std::ranges::min(costs.row(0)) - 1, std::min(least - 1e-7, std::ranges::max(costs.row(0)) + 1)};
    if (!reaches(level.upper) || !has_witness(problem.predictors.rows, region.columns, signs)) return;
    while (level.upper - level.lower > 1e-7) {
      const double middle = (level.lower + level.upper) / 2;
      (reaches(middle) ? level.upper : level.lower) = middle;
    }
    least = level.upper;
  });
  return least;
}

TEST(NearOptima, EqualEnumeration) {
  for (const Kind kind : {Kind::continuous, Kind::categories, Kind::twins, Kind::predictor_twins, Kind::collinear,
                          Kind::heavy_tails, Kind::one_predictor}) {
    for (Index trial = 0; trial < trials(8); ++trial) {
      SCOPED_TRACE(100 * static_cast<Index>(kind) + trial);
      Random random(40 + static_cast<Index>(kind), trial);
      const NestedProblem problem = random_problem(kind, random, 6, 3);
      const NestedSolution best = solve(problem);
      NearOptima search(problem, best.donor_weights, 0);
      for (const double factor : {1.02, 1.5}) {
        const Matrix costs = random_matrix(random, 1, problem.donors());
        const Extreme found = search.least(costs.row(0), factor * best.report.rmspe, {});
        EXPECT_TRUE(found.proved);
        EXPECT_NEAR(found.value, least_by_enumeration(problem, costs, factor * best.report.rmspe), 2e-5);
      }
    }
  }
}

TEST(NearOptima, AreAttainedAndNoSampleGoesBeyondThem) {
  for (const double floor : {0.0, 1e-2}) {
    for (Index trial = 0; trial < trials(60); ++trial) {
      SCOPED_TRACE(trial);
      Random random(50, trial);
      const NestedProblem problem = random_problem(Kind::continuous, random, 20, 6);
      const NestedSolution best = solve(problem, {.weight_floor = floor > 0 ? std::optional(floor) : std::nullopt});
      if (best.inside_hull) continue;
      const Vector costs = random_matrix(random, problem.donors(), 1).column(0);
      const double rmspe = 1.2 * best.report.rmspe;
      const Extreme found = NearOptima(problem, best.donor_weights, floor).least(costs, rmspe, {});
      EXPECT_TRUE(found.proved) << floor;
      EXPECT_LE(problem.rmspe(found.weights), rmspe * (1 + 1e-8));
      const Vector weights = attaining_weights(problem, found.weights, floor);
      ASSERT_FALSE(weights.empty()) << floor;
      EXPECT_GE(std::ranges::min(weights), floor * std::ranges::max(weights) * (1 - 1e-9));
      EXPECT_LT(largest_difference(solve_inner(problem, weights).weights, found.weights), 1e-6) << floor;
      for (int draw = 0; draw < 100; ++draw) {
        const Vector other = solve_inner(problem, random_weights(random, weights.size(), floor > 0 ? 2 : 6)).weights;
        EXPECT_TRUE(problem.rmspe(other) > rmspe || dot(costs, other) > found.value - 1e-5) << floor;
      }
    }
  }
}

TEST(Attainment, EqualsEnumerationOfCellsWithinTheRounding) {
  std::array<Index, 2> verdicts{};
  for (Index trial = 0; trial < trials(60); ++trial) {
    SCOPED_TRACE(trial);
    Random random(60, trial);
    const NestedProblem problem = random_problem(trial % 3 == 0 ? Kind::categories : Kind::continuous, random, 6, 3);
    const Matrix& x = problem.predictors.rows;
    Vector target = solve_inner(problem, random_weights(random, x.rows(), 3)).weights;
    if (trial % 2 == 0) target[random.below(target.size())] += 0.03;
    target = shares(target);
    for (double& weight : target) weight = std::round(100 * weight) / 100;
    Matrix identity(target.size(), target.size());
    for (Index j = 0; j < target.size(); ++j) identity(j, j) = 1;
    bool expected = false;
    for_each_cell(x, [&](SimplexRegion region, const Vector& signs) {
      for (Index j = 0; j < target.size(); ++j) {
        region.constraints.push_back({identity.row(j), Sense::at_least, target[j] - 0.005});
        region.constraints.push_back({identity.row(j), Sense::at_most, target[j] + 0.005});
      }
      expected = expected || (minimise_over(region, {&identity}) && has_witness(x, region.columns, signs));
    });
    const RoundedMatch found = attainable_near(problem.predictors, target, 0.005, 0, {});
    EXPECT_TRUE(found.is_settled);
    EXPECT_EQ(!found.weights.empty(), expected);
    ++verdicts.at(expected ? 1 : 0);
  }
  EXPECT_GT(std::ranges::min(verdicts), 10U);
}

}  // namespace
}  // namespace synthctl::testing
