#include "search/nested_search.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "search/best_subset.hpp"
#include "search/cone_section.hpp"
#include "search/inner_problem.hpp"
#include "search/leximin.hpp"
#include "search/outer_loss.hpp"
#include "search/precise_bound.hpp"
#include "support/problems.hpp"

namespace synthctl::testing {
namespace {

// Under the tie rule.
Vector brute_force(const NestedProblem& problem) {
  Vector best;
  for_each_cell(problem.predictors.rows, [&](const SimplexRegion& region, const Vector& signs) {
    const auto fit = fit_region(region, {{&problem.outcomes}});
    if (!fit) return;
    const double gain = best.empty() ? 1 : problem.rmspe(best) - problem.rmspe(fit->weights);
    const bool better = gain > 1e-9 || (gain > -1e-9 && dot(fit->weights, fit->weights) < dot(best, best) - 1e-9);
    if (better && has_witness(problem.predictors.rows, region.columns, signs)) best = fit->weights;
  });
  return best;
}

class EveryKind : public ::testing::TestWithParam<int> {
 protected:
  void for_each_problem(Index count, Index donors, Index predictors,
                        const std::function<void(const NestedProblem&, Random&)>& check) {
    for (Index trial = 0; trial < trials(count); ++trial) {
      SCOPED_TRACE(trial);
      Random random(static_cast<Index>(GetParam()), trial);
      check(random_problem(static_cast<Kind>(GetParam()), random, donors, predictors), random);
    }
  }
};
// GLPK is no oracle for outliers. They have a test of their own below, and that of the certificates.
INSTANTIATE_TEST_SUITE_P(Search, EveryKind, ::testing::Range(0, static_cast<int>(Kind::outliers)));

TEST_P(EveryKind, EqualsBruteForce) {
  for_each_problem(12, 6, 3, [](const NestedProblem& problem, Random&) {
    const Vector found = solve(problem).donor_weights;
    const Vector best = brute_force(problem);
    ASSERT_FALSE(best.empty());
    EXPECT_NEAR(problem.rmspe(found), problem.rmspe(best), 1e-8);
    EXPECT_NEAR(dot(found, found), dot(best, best), 1e-6);
  });
}

TEST_P(EveryKind, TheReportedWeightsAttainAnOptimumThatNoSampleBeats) {
  for_each_problem(40, 25, 7, [](const NestedProblem& problem, Random& random) {
    const NestedSolution solution = solve(problem);
    ASSERT_EQ(solution.report.status, SearchStatus::optimal);
    EXPECT_FALSE(solution.check_failed);
    EXPECT_GT(std::ranges::min(solution.predictor_weights), 0);
    EXPECT_LT(largest_difference(solve_inner(problem, solution.predictor_weights).weights, solution.donor_weights),
              1e-6);
    for (int draw = 0; draw < 40; ++draw) {
      const Vector weights = solve_inner(problem, random_weights(random, problem.predictors.count(), 6)).weights;
      EXPECT_GE(problem.rmspe(weights), solution.report.rmspe * (1 - 1e-7) - 1e-8);
    }
  });
}

TEST_P(EveryKind, OrderAndScaleChangeNoWeight) {
  for_each_problem(30, 20, 6, [](const NestedProblem& problem, Random& random) {
    Indices donors = first_indices(problem.donors());
    Indices predictors = problem.predictors.owner;
    random.shuffle(donors);
    random.shuffle(predictors);
    NestedProblem other{
        {problem.predictors.rows.select_rows(predictors).select_columns(donors), problem.predictors.owner},
        problem.outcomes.select_columns(donors).scaled(std::pow(10.0, 12 * random.uniform() - 6))};
    const NestedSolution first = solve(problem);
    const NestedSolution second = solve(other);
    if (first.unique || GetParam() != static_cast<int>(Kind::whole_outcomes)) {
      EXPECT_LT(largest_difference(select(first.donor_weights, donors), second.donor_weights), 1e-6);
      EXPECT_LT(largest_difference(select(first.tiers.lower, predictors), second.tiers.lower), 1e-5);
    }
    // Weights can tie in their norm too. Whole studies settle that by sorting the donors by their values.
    EXPECT_NEAR(dot(first.donor_weights, first.donor_weights), dot(second.donor_weights, second.donor_weights), 1e-6);
  });
}

TEST_P(EveryKind, EveryMemberOfTheConeGivesTheWeightsAndNoneBeatsTheLeximinOrTheCentre) {
  for_each_problem(15, 15, 7, [](const NestedProblem& problem, Random& random) {
    const NestedSolution solution = solve(problem);
    ASSERT_TRUE(solution.cone);
    const auto ascending = [](Vector weights) {
      std::ranges::sort(weights);
      for (double& weight : weights) weight /= weights.back();
      return weights;
    };
    const Vector leximin = shares(select(solution.tiers.lower, solution.cone->lower()));
    ConeSection section(*solution.cone, leximin);
    const Vector centre = section.centre();
    for (int draw = 0; draw < 12; ++draw) {
      Vector member = section.extreme(random_matrix(random, leximin.size(), 1).column(0));
      const double mix = random.uniform();
      for (Index k = 0; k < member.size(); ++k) member[k] = mix * member[k] + (1 - mix) * leximin[k];
      EXPECT_LT(largest_difference(solve_inner(problem, solution.cone->tiers(member)).weights, solution.donor_weights),
                1e-6);
      const Vector theirs = ascending(member);
      const Vector ours = ascending(leximin);
      const auto differ =
          std::ranges::mismatch(theirs, ours, [](double a, double b) { return std::abs(a - b) <= 1e-9 * b; });
      // Among near duplicates, the last digits of one weight buy much of the next, so only the first can be compared.
      const bool comparable = GetParam() != static_cast<int>(Kind::near_duplicates) || differ.in1 == theirs.begin();
      EXPECT_TRUE(!comparable || differ.in1 == theirs.end() || *differ.in1 < *differ.in2 * (1 + 1e-6));
      double log_ratio = 0;
      for (Index k = 0; k < member.size(); ++k) log_ratio += std::log(member[k] / centre[k]);
      EXPECT_LT(log_ratio, 1e-6);
    }
  });
}

TEST_P(EveryKind, ASearchCutShortIsHonest) {
  for_each_problem(4, 40, 8, [](const NestedProblem& problem, Random&) {
    const double optimum = solve(problem).report.rmspe;
    for (const NestedOptions& options : {NestedOptions{.node_limit = 1}, NestedOptions{.heuristic = true}}) {
      const NestedSolution cut = solve(problem, options);
      EXPECT_LE(cut.report.nodes, 1U);
      EXPECT_LE(cut.report.lower_bound.value(), optimum * (1 + 1e-7) + 1e-9);
      EXPECT_GE(cut.report.rmspe, optimum * (1 - 1e-6) - 1e-8);
      EXPECT_TRUE(cut.report.status != SearchStatus::optimal || cut.report.rmspe <= optimum * (1 + 1e-7) + 1e-8);
      EXPECT_LT(largest_difference(solve_inner(problem, cut.predictor_weights).weights, cut.donor_weights), 1e-6);
    }
  });
}

TEST_P(EveryKind, AFloorIsKeptAndProvedAndNoSampleAboveItDoesBetter) {
  for_each_problem(6, 15, 5, [](const NestedProblem& problem, Random& random) {
    const double decades = std::array{0.5, 2.0, 4.0, 8.0}[random.below(4)];
    const double floor = std::pow(10.0, -decades);
    const NestedSolution solution = solve(problem, {.weight_floor = floor});
    EXPECT_EQ(solution.report.status, SearchStatus::optimal);
    EXPECT_GE(std::ranges::min(solution.predictor_weights),
              floor * std::ranges::max(solution.predictor_weights) * (1 - 1e-12));
    EXPECT_LT(largest_difference(solve_inner(problem, solution.predictor_weights).weights, solution.donor_weights),
              1e-6);
    for (int draw = 0; draw < 30; ++draw) {
      const Vector weights = solve_inner(problem, random_weights(random, problem.predictors.count(), decades)).weights;
      EXPECT_GE(problem.rmspe(weights), solution.report.rmspe * (1 - 1e-7) - 1e-8);
    }
  });
}

TEST(Search, WithOutliersEveryBoundIsTrueAndNearlyAllAreMet) {
  Index proved = 0;
  const Index count = trials(150);
  for (Index trial = 0; trial < count; ++trial) {
    SCOPED_TRACE(trial);
    Random random(static_cast<Index>(Kind::outliers), trial);
    const NestedProblem problem = random_problem(Kind::outliers, random, 20, 6);
    Indices donors = first_indices(problem.donors());
    random.shuffle(donors);
    const NestedSolution solution = solve(problem);
    const NestedSolution other = solve({{problem.predictors.rows.select_columns(donors), problem.predictors.owner},
                                        problem.outcomes.select_columns(donors)});
    const double bound = solution.report.lower_bound.value();
    EXPECT_GE(other.report.rmspe, bound * (1 - 1e-7));
    for (int draw = 0; draw < 20; ++draw) {
      const Vector weights = solve_inner(problem, random_weights(random, problem.predictors.count(), 6)).weights;
      EXPECT_GE(problem.rmspe(weights), bound * (1 - 1e-7));
    }
    EXPECT_LT(largest_difference(solve_inner(problem, solution.predictor_weights).weights, solution.donor_weights),
              1e-6);
    if (solution.report.status != SearchStatus::optimal) continue;
    ++proved;
    EXPECT_LE(solution.report.rmspe, bound == 0 ? 1e-11 : bound * (1 + 1e-6));  // a perfect fit, up to rounding
  }
  EXPECT_GE(100 * proved, 97 * count);
}

TEST(Search, AnOutlierAmongTiedDonorsLeavesWeightsThatStillFit) {
  for (const Index trial : {15'315U, 17'622U}) {
    Random random(static_cast<Index>(Kind::outliers), trial);
    const NestedProblem problem = random_problem(Kind::outliers, random, 20, 6);
    for (int draw = 0; draw < 40; ++draw) {
      const Vector weights = solve_inner(problem, random_weights(random, problem.predictors.count(), 6)).weights;
      EXPECT_NEAR(sum(weights), 1, 1e-12);
      EXPECT_LT(problem.rmspe(weights), 1e-6);
    }
  }
}

TEST(Search, ABoundIsTrueWhateverItsMultipliersAndRefusesWeightsThatAreNotOptimal) {
  Random random(8);
  for (int trial = 0; trial < 200; ++trial) {
    const NestedProblem problem = random_problem(Kind::continuous, random, 12, 4);
    const Matrix& z = problem.outcomes;
    const Vector best = fit_simplex({{&z}}).weights;
    EXPECT_EQ(check_outcome_fit(z, best).status, SearchStatus::optimal);
    const SearchReport wrong = check_outcome_fit(z, random_weights(random, z.columns(), 2));
    EXPECT_EQ(wrong.status, SearchStatus::heuristic);
    EXPECT_LE(wrong.lower_bound.value(), problem.rmspe(best));

    // With every sign open, no multiplier of a predictor may count.
    Multipliers multipliers{z.times(best), random_matrix(random, problem.predictors.count(), 1).column(0), {}};
    const double loss = std::sqrt(dot(multipliers.gaps, multipliers.gaps));
    const Marks open(z.columns() + problem.predictors.count(), Mark::open);
    EXPECT_LE(DualBound(problem.predictors.rows, z).evaluate(multipliers, open, {}), loss);
  }
}

TEST(Search, TwinsShareEqually) {
  Random random(5);
  int in_use = 0;
  for (int trial = 0; trial < 60; ++trial) {
    const NestedSolution solution = solve(random_problem(Kind::twins, random, 8, 4));
    EXPECT_NEAR(solution.donor_weights[0], solution.donor_weights[1], 1e-9);
    EXPECT_EQ(solution.unique, solution.donor_weights[0] == 0);
    in_use += solution.donor_weights[0] > 0 ? 1 : 0;
  }
  EXPECT_GT(in_use, 10);
}

TEST(Search, TheGradientOfTheOuterLossMatchesFiniteDifferences) {
  Random random(6);
  for (int trial = 0; trial < 30; ++trial) {
    const NestedProblem problem{{random_matrix(random, 7, 5), {0, 0, 0, 1, 2, 2, 3}}, random_matrix(random, 8, 5)};
    OuterLoss loss(problem);
    const Vector at{-random.uniform(), -random.uniform(), -random.uniform(), -random.uniform()};
    Vector gradient(4);
    const double here = loss.evaluate(at.data(), gradient.data());
    for (Index m = 0; m < 4; ++m) {
      Vector moved = at;
      moved[m] += 1e-6;
      EXPECT_NEAR((loss.evaluate(moved.data(), nullptr) - here) / 1e-6, gradient[m], 1e-5);
    }
  }
}

TEST(BestSubset, EqualsBruteForce) {
  Random random(7);
  for (Index trial = 0; trial < 40; ++trial) {
    const Matrix rows = random_matrix(random, 2 + random.below(8), 9);
    const Index size = 1 + trial % 4;
    double least = kInfinity;
    for (Index mask = 1; mask < 512; ++mask) {
      if (members(mask, 9).size() != size) continue;
      const Vector misses = rows.times(fit_region({members(mask, 9)}, {{&rows}}).value().weights);
      least = std::min(least, dot(misses, misses));
    }
    const BestSubset best = best_subset({{&rows}}, first_indices(9), size, 10'000);
    EXPECT_TRUE(best.proved);
    EXPECT_LE(nonzero_positions(best.weights).size(), size);
    EXPECT_NEAR(best.loss, least, 1e-10);
  }
}

TEST(BestSubset, AmongEqualFitsTheFirstColumnWins) {
  Random random(5);
  for (int trial = 0; trial < 50; ++trial) {
    Matrix rows(6, 9);
    for (Index j = 0; j < rows.columns(); ++j) {
      for (Index i = 0; i < rows.rows(); ++i) rows(i, j) = random.below(2) == 0 ? -1 : 1;
    }
    EXPECT_EQ(nonzero_positions(best_subset({{&rows}}, first_indices(9), 1, 10'000).weights), Indices{0});
  }
}

}  // namespace
}  // namespace synthctl::testing
