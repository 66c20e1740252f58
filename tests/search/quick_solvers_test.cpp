// The solvers that work on a table, each against a slower solver that shares no code with it.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>

#include "numerics/dense_program.hpp"
#include "numerics/linear_program.hpp"
#include "search/quick_witness_test.hpp"
#include "search/relaxation.hpp"
#include "support/problems.hpp"

namespace synthctl::testing {
namespace {

constexpr std::array kWellScaledKinds{Kind::continuous, Kind::categories,      Kind::twins,
                                      Kind::collinear,  Kind::predictor_twins, Kind::heavy_tails};

// Small whole numbers give degenerate vertices.
Vector random_coefficients(Random& random, Index count, bool are_whole) {
  Vector values(count);
  for (double& value : values) value = are_whole ? static_cast<double>(random.below(5)) - 2 : random.normal();
  return values;
}

// The fact that a donor is tight, or that a predictor has some sign.
Fact random_assumption(Random& random, const ScaledProblem& problem) {
  const Index subject = random.below(problem.subjects());
  if (subject < problem.donors()) return {subject, Mark::tight};
  return {subject, random.below(2) == 0 ? Mark::plus : Mark::minus};
}

TEST(DenseProgram, AgreesWithGlpkAsBoundsAndObjectivesChange) {
  Random random(1);
  Index solved = 0;
  Index refused = 0;
  for (Index trial = 0; trial < trials(200); ++trial) {
    const Index variables = 1 + random.below(10);
    const bool are_whole = trial % 2 == 0;
    DenseProgram program(variables);
    LinearProgram reference(variables);
    Matrix rows;
    for (Index i = 0, count = variables + random.below(25); i < count; ++i) {
      rows.append_row(random_coefficients(random, variables, are_whole));
      const double lower = random.below(4) == 0 ? 0 : -1;
      const double upper = random.below(2) == 0 ? 2 : kInfinity;
      program.add_row(rows.row(i), lower, upper);
      reference.add_row(rows.row(i), lower, upper);
    }
    for (int round = 0; round < 5; ++round) {
      const Vector objective = random_coefficients(random, variables, are_whole);
      const auto found = program.maximise(objective);
      const auto expected = reference.maximise(objective);
      ASSERT_EQ(found.has_value(), expected.has_value()) << trial;
      ++(found ? solved : refused);
      if (!found) break;
      const double allowed = 1e-8 * (1 + norm(*expected));
      EXPECT_NEAR(dot(objective, *found), dot(objective, *expected), allowed) << trial;
      EXPECT_TRUE(!program.solution_is_unique() || largest_difference(*found, *expected) < allowed) << trial;
      Vector duals;
      for (Index i = 0; i < rows.rows(); ++i) duals.push_back(program.dual(i));
      EXPECT_LT(largest_difference(rows.transposed_times(duals), objective), 1e-8 * (1 + norm(duals))) << trial;
      const Index changed = random.below(rows.rows());
      const double upper = random.below(2) == 0 ? 0.25 : 1;
      program.set_bounds(changed, 0.25, upper);
      reference.set_bounds(changed, 0.25, upper);
    }
  }
  EXPECT_GT(solved, 200U);
  EXPECT_GT(refused, 20U);
}

TEST(QuickWitnessTest, AgreesWithTheCarefulTestAndNamesEnoughMarks) {
  Random random(2);
  Index refuted = 0;
  for (Index trial = 0; trial < trials(120); ++trial) {
    const ScaledProblem problem(random_problem(kWellScaledKinds[trial % kWellScaledKinds.size()], random, 30, 10));
    QuickWitnessTest quick(problem, Rigour::weak);
    WitnessTest careful(problem, Rigour::weak);
    Marks marks(problem.subjects(), Mark::open);
    for (int step = 0; step < 40; ++step) {
      const Fact fact = random_assumption(random, problem);
      marks[fact.subject] = marks[fact.subject] == Mark::open ? fact.mark : Mark::open;
      quick.load(marks);
      careful.load(marks);
      const bool exists = quick.surely_exists();
      ASSERT_EQ(exists, careful.exists()) << trial;
      if (exists) continue;
      ++refuted;
      Marks needed(marks.size(), Mark::open);
      for (const Fact each : quick.needed_marks(marks)) needed[each.subject] = each.mark;
      careful.load(needed);
      EXPECT_FALSE(careful.exists()) << trial;
      marks[fact.subject] = Mark::open;
    }
  }
  EXPECT_GT(refuted, 500U);
}

TEST(QuickRelaxation, ItsBoundIsTheLossOfTheExactSolve) {
  Random random(3);
  Index asked = 0;
  Index answered = 0;
  for (Index trial = 0; trial < trials(120); ++trial) {
    const ScaledProblem problem(random_problem(kWellScaledKinds[trial % kWellScaledKinds.size()], random, 30, 10));
    const Matrix columns = unit_columns({&problem.short_outcomes, &problem.predictors});
    QuickRelaxation quick(problem, columns, kPenalty);
    DualBound check(problem.predictors, problem.short_outcomes);
    const Relaxation careful(problem);
    Marks marks(problem.subjects(), Mark::open);
    SparseWeights weights;
    Multipliers multipliers;
    for (int depth = 0; depth < 12; ++depth) {
      Fact fact = random_assumption(random, problem);
      fact.mark = opposite(fact.mark);
      quick.load(marks, weights);
      marks[fact.subject] = fact.mark;
      const auto bound = quick.solve(fact, marks, check, weights, multipliers);
      const auto exact = careful.solve_exactly(marks, {});
      if (!exact) break;
      const double loss = problem.loss(exact->weights);
      if (loss < 1e-4) continue;  // the quick solver leaves a perfect fit to the careful one
      ++asked;
      if (!bound) continue;
      ++answered;
      EXPECT_LE(*bound, loss * (1 + 1e-9)) << trial;
      EXPECT_GE(*bound, loss * (1 - 1e-4)) << trial;
    }
  }
  EXPECT_GT(asked, 300U);
  EXPECT_GT(answered, asked * 9 / 10);
}

TEST(Median, IsTheMiddleOfTheSortedValuesAtEveryLength) {
  Random random(4);
  for (Index trial = 0; trial < 1200; ++trial) {
    const Vector values = random_coefficients(random, 1 + trial % 150, trial >= 600);
    Vector sorted = values;
    std::ranges::sort(sorted);
    EXPECT_EQ(median(values), (sorted[(sorted.size() - 1) / 2] + sorted[sorted.size() / 2]) / 2) << trial;
  }
}

}  // namespace
}  // namespace synthctl::testing
