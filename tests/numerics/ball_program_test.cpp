#include "numerics/ball_program.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "base/random.hpp"
#include "numerics/regression.hpp"
#include "numerics/simplex_fit.hpp"

namespace synthctl::testing {
namespace {

Vector normals(Random& random, Index count) {
  Vector values(count);
  for (double& value : values) value = random.normal();
  return values;
}

// The least |Zw - b| over the w on the simplex that cost at most `budget`, from the corners of that set.
double distance_within(const Dense& z, const Column& centre, const Vector& costs, double budget) {
  Dense corners;
  for (Index i = 0; i < costs.size(); ++i) {
    for (Index j = 0; j < costs.size() && costs[i] <= budget; ++j) {
      if (i != j && costs[j] <= budget) continue;
      const double share = i == j ? 0 : (budget - costs[i]) / (costs[j] - costs[i]);
      corners = stacked(corners, ((1 - share) * z.col(i) + share * z.col(j) - centre).transpose());
    }
  }
  if (corners.size() == 0) return kInfinity;
  const Matrix rows = to_matrix(corners.transpose());
  return column(rows.times(fit_simplex({{&rows}}).weights)).norm();
}

TEST(BallProgram, TheBallIsReachedAtItsValueAndNotBelow) {
  for (Index seed = 0; seed < 300; ++seed) {
    Random random(seed);
    const Index donors = 2 + random.below(10);
    Dense z(1 + random.below(10), donors);
    for (double& entry : z.reshaped()) entry = seed % 3 == 0 ? static_cast<double>(random.below(3)) : random.normal();
    if (seed % 4 == 0) z.col(1) = z.col(0);
    const Column noise = column(normals(random, rows_of(z))) * (seed % 2 == 0 ? 0.05 : 1);
    const Column centre = noise + z.rowwise().mean();
    const Matrix rows = to_matrix(z);
    BallProgram program(rows);
    program.set_ball(values_of(centre), noise.norm());
    for (int repeat = 0; repeat < 3; ++repeat) {
      const Vector costs = normals(random, donors);
      const double least = program.least(costs);
      EXPECT_LE(distance_within(z, centre, costs, least + 1e-5), noise.norm() * (1 + 1e-9)) << seed;
      EXPECT_GT(distance_within(z, centre, costs, least - 1e-5), noise.norm()) << seed;
      EXPECT_EQ(program.least(costs, least), least) << seed;
      const double bound = program.least(costs, least - 0.3);
      EXPECT_TRUE(least - 0.3 < bound && bound <= least) << seed;
    }
  }
}

TEST(QuantileRegression, NoLineThroughTwoPointsIsBetter) {
  Random random(1);
  Dense regressors = Dense::Ones(15, 2);
  regressors.col(1) = column(normals(random, 15));
  const Column response = 1e6 * column(normals(random, 15));
  for (const double share : {0.25, 0.75}) {
    const auto loss = [&](const Column& line) {
      const Column residuals = response - regressors * line;
      return (share * residuals).cwiseMax((share - 1) * residuals).sum();
    };
    double best = kInfinity;
    for (Index i = 0; i < 15; ++i) {
      for (Index j = 0; j < i; ++j) {
        const double slope = (response[i] - response[j]) / (regressors(i, 1) - regressors(j, 1));
        best = std::min(best, loss(Column{{response[i] - slope * regressors(i, 1), slope}}));
      }
    }
    EXPECT_NEAR(loss(regress_quantile(regressors, response, share)), best, 1e-9 * best);
  }
}

}  // namespace
}  // namespace synthctl::testing
