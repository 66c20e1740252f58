#include "certificate/prove/certify.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <iostream>

#include "certificate/check/tangent_check.hpp"
#include "certificate/check/verify.hpp"
#include "search/inner_problem.hpp"
#include "support/problems.hpp"
#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

Json certify_optimum(const NestedProblem& problem, double floor = 0) {
  const NestedSolution solution = solve(problem, {.weight_floor = floor > 0 ? std::optional(floor) : std::nullopt});
  if (solution.report.status != SearchStatus::optimal) throw NotCertified("the search ended without a proof");
  return certify(problem, {solution.donor_weights, solution.predictor_weights, solution.tiers, {.floor = floor}},
                 Json::object());
}

std::string refusal(const Json& certificate) {
  return error_of([&] { checker::verify(certificate); });
}

// A forger would also mend the checksum, so the mathematics alone must refuse these.
std::string refusal_after_mending(Json certificate) {
  certificate["data_checksum"] = checker::data_checksum(certificate);
  return refusal(certificate);
}

TEST(Certificates, NearlyAllRandomProblemsHaveOneAndTheRestSayWhy) {
  Index count = 0;
  Index refused = 0;
  for (int kind = 0; kind < kKinds; ++kind) {
    for (Index trial = 0; trial < trials(40); ++trial, ++count) {
      Random random(static_cast<Index>(kind), trial);
      const NestedProblem problem = random_problem(static_cast<Kind>(kind), random, 25, 7);
      const double floor = trial % 2 == 0 ? 0 : std::array{0.3, 1e-2, 1e-4, 1e-8}[random.below(4)];
      try {
        EXPECT_TRUE(mentions(checker::verify(certify_optimum(problem, floor)), {"Proved"}));
      } catch (const NotCertified& reason) {
        ++refused;
        std::cout << "kind " << kind << ", trial " << trial << ", floor " << floor << ": " << reason.what() << '\n';
      }
    }
  }
  std::cout << count - refused << " of " << count << " certified\n";
  EXPECT_LE(100 * refused, count);
}

TEST(Certificates, WeightsThatAreNotOptimalGetNone) {
  Random random(3);
  int tried = 0;
  while (tried < 40) {
    const NestedProblem problem = random_problem(Kind::continuous, random, 12, 5);
    const Vector weights = random_weights(random, problem.predictors.count(), 2);
    const Vector donors = solve_inner(problem, weights).weights;
    if (problem.rmspe(donors) < solve(problem).report.rmspe * 1.0001) continue;
    ++tried;
    EXPECT_THROW(certify(problem, {donors, weights}, Json::object()), NotCertified);
  }
}

TEST(Certificates, TheConstantOfATangentIsTheLargestValueOnAGrid) {
  Random random(9);
  for (int trial = 0; trial < 100; ++trial) {
    const Vector x{random.normal(), random.normal()};
    const double floor = random.uniform();
    const checker::ExactProblem problem(
        Json{{"x", Json::array({x})}, {"z", Json::array({x})}, {"identities", Json::array()}, {"weight_floor", floor}});
    const double first = random.normal();
    const double second = trial % 4 == 0 ? -first : random.uniform() - first;
    const double slope = random.normal();
    const double lower = random.normal();
    const double width = 3 * random.uniform();
    double largest = -kInfinity;
    for (int step = 0; step <= 2000; ++step) {
      const double r = lower + width * step / 2000;
      for (const double v : {floor, (floor + 1) / 2, 1.0})
        largest = std::max(largest, v * r * (first * x[0] + second * x[1] - (first + second) * r) - slope * r);
    }
    const auto constant = [&](double last) {
      return checker::tangent_constant(problem, {{lower, lower + width}}, {0, 1}, {first, last}, {slope}).get_d();
    };
    EXPECT_NEAR(constant(second), largest, 1e-5);
    EXPECT_TRUE(mentions(error_of([&] { constant(-first - 1e-9); }), {"negative sum"}));
  }
}

class Forgeries : public ::testing::TestWithParam<double> {
 protected:
  // A problem whose tree has splits, conflicts and bounds; and under a floor, cuts.
  static Json genuine(Index seed) {
    for (Random random(seed);;) {
      Json certificate = certify_optimum(random_problem(Kind::continuous, random, 14, 5), GetParam());
      const bool has_cut =
          std::ranges::any_of(certificate["tree"], [](const Json& step) { return step.contains("cut"); });
      const auto in_use =
          std::ranges::count_if(certificate["donor_weights"], [](double weight) { return weight > 0.05; });
      if (certificate["tree"].size() > 25 && has_cut == (GetParam() > 0) && in_use > 1) return certificate;
    }
  }
};
INSTANTIATE_TEST_SUITE_P(Floors, Forgeries, ::testing::Values(0.0, 0.05));

TEST_P(Forgeries, ARaisedBoundIsRefused) {
  const Json certificate = genuine(1);
  Json forged = certificate;
  forged["lower_bound"] = certificate["lower_bound"].get<double>() * 1.01;
  EXPECT_TRUE(mentions(refusal(forged), {"lower_bound"}));
  // So slightly that the numbers still agree with each other, and only the tree can tell.
  forged["lower_bound"] = forged["rmspe"] = certificate["rmspe"].get<double>() * (1 + 2e-6);
  EXPECT_TRUE(mentions(refusal(forged), {"step", "falls short"}));
  forged = certificate;
  forged["lower_bound"] = forged["rmspe"] = certificate["rmspe"].get<double>() * 0.99;
  EXPECT_TRUE(mentions(refusal(forged), {"attain"}));
  forged = certificate;
  forged["lower_bound"] = 0;
  EXPECT_TRUE(mentions(refusal(forged), {"too far below"}));
}

TEST_P(Forgeries, AnyDroppedStepOrChildIsRefused) {
  const Json certificate = genuine(2);
  for (Index k = 0; k < certificate["tree"].size(); ++k) {
    Json forged = certificate;
    forged["tree"].erase(k);
    EXPECT_TRUE(mentions(refusal(forged), {"tree"})) << k;
  }
}

TEST_P(Forgeries, AConflictWithoutOneOfItsDonorsIsRefused) {
  const Json certificate = genuine(3);
  for (Index k = 0; k < certificate["tree"].size(); ++k) {
    if (!certificate["tree"][k].contains("conflict")) continue;
    Json forged = certificate;
    forged["tree"][k]["conflict"]["donors"].erase(0);
    EXPECT_TRUE(mentions(refusal(forged), {"step " + std::to_string(k) + " "}));
  }
}

TEST(Certificates, ATangentNeedsItsRangesAndTightDonorsForNegativeMultipliers) {
  Index tangents = 0;
  for (Index trial = 0; trial < 10; ++trial) {
    Random random(10, trial);
    const Json certificate = certify_optimum(random_problem(Kind::continuous, random, 14, 5), 0.3);
    const Json& tree = certificate["tree"];
    for (Index k = 0; k + 1 < tree.size(); ++k) {
      if (!tree[k].contains("value")) continue;
      ++tangents;
      EXPECT_EQ(certificate["certificate_version"], 2);
      Json forged = certificate;
      forged["tree"][k]["value"] = tree[k]["split"] == "above" ? -100 : 100;
      EXPECT_TRUE(mentions(refusal(forged), {"step " + std::to_string(k + 1) + " ", "falls short"}));
      forged = certificate;
      forged["tree"][k + 1]["bound"]["tangent"]["donors"] = {0, 1};
      forged["tree"][k + 1]["bound"]["tangent"]["alpha"] = {-1e-30, 1e-29};
      EXPECT_TRUE(mentions(refusal(forged), {"donor 0 is not tight"}));
    }
  }
  EXPECT_GT(tangents, 10U);
}

TEST_P(Forgeries, AChangedCellIsRefused) {
  const Json certificate = genuine(4);
  for (const char* name : {"x", "z"}) {
    for (Index j = 0; j < certificate["z"][0].size(); ++j) {
      Json forged = certificate;
      forged[name][0][j] = forged[name][0][j].get<double>() + 0.5;
      EXPECT_NE(refusal(forged), "");
      if (certificate["donor_weights"][j] > 0.05) {
        EXPECT_NE(refusal_after_mending(forged), "");
      }
    }
  }
  // An unused donor that is given the treated unit's data is a perfect fit, which the tree cannot exclude.
  for (Index j = 0; j < certificate["z"][0].size(); ++j) {
    Json forged = certificate;
    for (const char* name : {"x", "z"}) {
      for (Json& row : forged[name]) row[j] = 0.0;
    }
    EXPECT_NE(refusal_after_mending(forged), "");
  }
}

TEST_P(Forgeries, ChangedWeightsAndFloorsAreRefused) {
  const Json certificate = genuine(5);
  Json forged = certificate;
  forged["donor_weights"][0] = forged["donor_weights"][0].get<double>() + 0.001;
  EXPECT_TRUE(mentions(refusal(forged), {"donor 0"}));
  forged = certificate;
  forged["predictor_weights"][0] = 0;
  EXPECT_TRUE(mentions(refusal(forged), {"not positive"}));
  forged = certificate;
  forged["weight_floor"] = GetParam() > 0 ? Json() : Json(1);
  EXPECT_NE(refusal(forged), "");
  forged = certificate;
  forged["identities"].push_back({{"row", 0}, {"coefficients", Vector(certificate["x"].size())}});
  EXPECT_TRUE(mentions(refusal(forged), {"identity"}));
}

TEST_P(Forgeries, AnIdentityMayOnlyRelateARowToOthers) {
  Json forged = genuine(7);
  forged["x"].push_back(forged["x"][0]);
  const Index twin = forged["x"].size() - 1;
  const auto copy_of = [&](Index row, Index source) {
    return Json{{"row", row}, {"coefficients", scatter(Vector{1.0}, {source}, twin + 1)}};
  };
  forged["identities"] = Json::array({copy_of(0, 0)});
  EXPECT_TRUE(mentions(refusal_after_mending(forged), {"refers to that row itself"}));
  forged["identities"] = Json::array({copy_of(0, twin), copy_of(0, twin)});
  EXPECT_TRUE(mentions(refusal_after_mending(forged), {"more than one identity"}));
  forged["identities"] = Json::array({copy_of(0, twin), copy_of(twin, 0)});
  EXPECT_TRUE(mentions(refusal_after_mending(forged), {"a later identity"}));
}

TEST_P(Forgeries, AnyFieldOfTheWrongFormIsRefusedInWords) {
  const Json certificate = genuine(6);
  for (const auto& field : certificate.items()) {
    for (const Json& value : {Json("text"), Json(-1), Json::array({Json::array({"text"})})}) {
      Json forged = certificate;
      forged[field.key()] = value;
      EXPECT_NE(refusal(forged), "") << field.key();
    }
  }
}

}  // namespace
}  // namespace synthctl::testing
