// Identities among predictors that hold up to rounding, and other data that once gave a false proof.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <numbers>

#include "base/portable_math.hpp"
#include "numerics/identities.hpp"
#include "numerics/lattice.hpp"
#include "panel/printed_digits.hpp"
#include "support/problems.hpp"
#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

// The panel's y, z, a, b and c become shares of 100, printed with these decimals; or with none, in single precision.
std::string as_shares(Simulated panel, std::optional<int> decimals, double unit = 1) {
  const Matrix& any = panel.variables["y"];
  for (Index i = 0; i < any.rows(); ++i) {
    for (Index t = 0; t < any.columns(); ++t) {
      double total = 0;
      for (auto& [name, values] : panel.variables) total += values(i, t) = portable::exp((values(i, t) - 30) / 4);
      for (auto& [name, values] : panel.variables) {
        const double share = 100 * values(i, t) / total;
        values(i, t) =
            unit * (decimals ? std::stod(fmt::format("{:.{}f}", share, *decimals)) : static_cast<float>(share));
      }
    }
  }
  return panel.csv();
}
const std::string kShareKeys = kSimulatedKeys + R"(, "predictors": ["y", "z", "a", "b", "c"])";

TEST(Rounding, FineRoundingGivesTheAnswerOfExactSharesUnderEveryMethod) {
  for (Index seed = 0; seed < trials(6); ++seed) {
    const Simulated panel(seed, 10 + 6 * (seed % 6), 16);
    for (const char* method : {"standard", "unique-cv", "floor", "matching"}) {
      const Names& overrides = method_overrides().at(method);
      const Output exact = run_on(as_shares(panel, 14), kShareKeys, overrides);
      EXPECT_EQ(warning(exact, "nearly_collinear") + warning(exact, "rounded_identity"), "");
      for (const std::optional<int> decimals : {std::optional(6), {7}, {8}, {10}, std::optional<int>()}) {
        SCOPED_TRACE(fmt::format("{} {} {}", seed, method, decimals.value_or(0)));
        const Output rounded = run_on(as_shares(panel, decimals), kShareKeys, overrides);
        EXPECT_EQ(rounded["search"]["status"], exact["search"]["status"]);
        EXPECT_NEAR(rounded["search"]["rmspe"], exact["search"]["rmspe"], 1e-4 * exact["post_rmspe"].get<double>());
        if (decimals != 10) {
          EXPECT_TRUE(mentions(warning(rounded, "nearly_collinear"), {R"("y" + "z" + "a" + "b" + "c" = 100)"}));
        }
      }
    }
  }
}

TEST(Rounding, CoarseRoundingIsNamedWithItsEffectInAnyUnits) {
  for (Index seed = 0; seed < trials(6); ++seed) {
    const Simulated panel(seed, 16 + 6 * (seed % 6), 16);
    for (const int decimals : {1, 2, 3}) {
      SCOPED_TRACE(fmt::format("{} {}", seed, decimals));
      const std::string data = as_shares(panel, decimals);
      const Output removed = run_on(data, kShareKeys, {"rounding=remove"});
      EXPECT_EQ(warning(removed, "rounded_identity"), "");
      EXPECT_TRUE(mentions(warning(run_on(data, kShareKeys), "rounded_identity"),
                           {"\"y\"", "\"z\"", "\"a\"", "\"b\"", "\"c\"", rounded_text(removed["average_effect"])}));
      const double unit = 0.0173205;
      expect_same_estimate(removed, run_on(as_shares(panel, decimals, unit), kShareKeys, {"rounding=remove"}), 1e-6,
                           unit);
    }
  }
}

TEST(Rounding, UnrelatedPredictorsAndCategoriesHaveNoIdentity) {
  for (Index seed = 0; seed < trials(40); ++seed) {
    Simulated panel(seed, 5 + seed % 20, 16);
    for (const char* name : {"a", "b", "c"}) {
      Matrix& values = panel.variables[name];
      for (Index i = 0; i < values.rows(); ++i) {
        for (double& value : values.row(i)) value = std::round(value * (seed % 2 == 0 ? 1 : 10));
      }
    }
    const Output result = run_on(panel.csv(), kShareKeys);
    EXPECT_EQ(warning(result, "nearly_collinear") + warning(result, "rounded_identity"), "") << seed;
  }
}

TEST(Identities, TheShortestAreFoundAlsoAmongMorePredictorsThanDonors) {
  for (Index trial = 0; trial < 60; ++trial) {
    Random random(1, trial);
    Matrix x = random_matrix(random, 9 + trial % 6, trial % 2 == 0 ? 30 : 11);
    for (Index j = 0; j < x.columns(); ++j) {
      x(0, j) = -x(3, j) - 2 * x(5, j) - x(6, j) + 1e-8 * random.normal();
      x(8, j) = 3 * x(0, j) + 1e-8 * random.normal();
    }
    const Matrix before = x;
    Identities found = find_identities(x, tolerance::kFineRounding);
    ASSERT_EQ(found.size(), 2U) << trial;
    std::ranges::sort(found, {}, [](const Identity& identity) { return identity.rows.size(); });
    EXPECT_EQ(found[0].rows, (Indices{0, 8}));
    EXPECT_EQ(found[1].rows.size(), 4U);
    make_exact(x, found);
    EXPECT_TRUE(std::ranges::all_of(find_identities(x, tolerance::kFineRounding), &Identity::is_exact));
    for (Index m = 0; m < x.rows(); ++m) {
      const bool involved = m == 0 || m == 3 || m == 5 || m == 6 || m == 8;
      EXPECT_LE(largest_difference(x.row(m), before.row(m)), involved ? 1e-6 : 0);
    }
  }
}

TEST(Identities, AHugeDonorMakesNone) {
  Random random(2);
  Matrix x = random_matrix(random, 5, 20);
  for (Index m = 0; m < x.rows(); ++m) x(m, 0) *= 1e12;
  EXPECT_TRUE(find_identities(x, tolerance::kFineRounding).empty());
}

TEST(Digits, StepsShowThroughSinglePrecisionSignificantDigitsAndUnits) {
  EXPECT_EQ(rounding_steps(Vector{27.13F, 2.55F, 18.1F}), Vector(3, 0.01));
  EXPECT_EQ(rounding_steps(Vector{1.234, 56780, 0.09871}), (Vector{0.001, 10, 1e-5}));
  EXPECT_NEAR(rounding_steps(Vector{1.7 * 1.609344, 2.4 * 1.609344, 9.9 * 1.609344})[0], 0.1609344, 1e-12);
  EXPECT_FALSE(lattice_step(Vector{1, std::sqrt(2.0), std::sqrt(3.0), std::sqrt(5.0)}));
}

TEST(PortableMath, AgreesWithTheLibraryToTheLastDigits) {
  Random random(4);
  for (int draw = 0; draw < 10'000; ++draw) {
    const double turns = random.uniform();
    const double exponent = 600 * (turns - 0.5) * random.uniform();
    EXPECT_NEAR(portable::exp(exponent) / std::exp(exponent), 1, 1e-15);
    EXPECT_NEAR(portable::log(std::exp(exponent)), exponent, 1e-15 * (1 + std::abs(exponent)));
    EXPECT_NEAR(portable::cos_of_turns(turns), std::cos(2 * std::numbers::pi * turns), 2e-15);
  }
}

TEST(ProofCases, Shares) {
  for (const char* name : {"shares-14-decimals", "shares-7-decimals"}) {
    const Output result = run_case(fmt::format("proof/{}/spec.json", name));
    EXPECT_EQ(result["search"]["status"], "optimal");
    EXPECT_NEAR(result["search"]["rmspe"], 2.431, 1e-3);
    EXPECT_NEAR(result["average_effect"], 0.636, 1e-3);
  }
  const Output kept = run_case("proof/shares-2-decimals/spec.json");
  EXPECT_NEAR(kept["average_effect"], 1.43, 1e-2);
  EXPECT_TRUE(mentions(warning(kept, "rounded_identity"), {"\"e\" = 100", "0.63"}));
  EXPECT_NEAR(run_case("proof/shares-2-decimals/spec.json", {"rounding=remove"})["average_effect"], 0.636, 1e-2);
}

TEST(ProofCases, AHugeDonor) {
  const Output result = run_case("proof/huge-donor/spec.json");
  EXPECT_EQ(result["search"]["status"], "optimal");
  EXPECT_NEAR(result["average_effect"], -3546.5, 0.1);
  EXPECT_EQ(warning(result, "perfect_fit"), "");
  EXPECT_NE(warning(result, "huge_donor"), "");
}

// Cut from panels that cannot be shipped. They lie beside the folder of those panels.
class RealProofCases : public OutsidePanels {
 protected:
  void SetUp() override {
    if (std::filesystem::exists(path(""))) return;
    ASSERT_EQ(std::getenv("CI"), nullptr) << "in CI a skip is a failure";
    GTEST_SKIP() << "there is no " << path("");
  }
  static std::string path(const std::string& spec) { return outside_panel("../cases/proof-real/" + spec); }
  static Output proved(const std::string& spec, const Names& overrides = {}) {
    Output result = run_file(path(spec), overrides);
    EXPECT_EQ(result["search"]["status"], "optimal") << spec;
    return result;
  }
};

TEST_F(RealProofCases, VoteShares) {
  EXPECT_LE(proved("vote-shares-6-decimals/spec.json")["search"]["rmspe"], 0.0419);
  EXPECT_LE(proved("vote-shares-single-precision/spec.json")["search"]["rmspe"], 2.846);
  const Output percent = proved("units-change-weights/percent.json");
  const Output fraction = proved("units-change-weights/fraction.json");
  expect_same_estimate(fraction, percent, 1e-8, 100);
}

TEST_F(RealProofCases, TiesAndPredictorsThatCoincideInTraining) {
  EXPECT_NE(warning(proved("tie-without-warning/spec.json"), "weights_not_unique"), "");
  for (const char* spec : {"cv-jump/base.json", "cv-jump/eps.json"}) {
    EXPECT_TRUE(mentions(warning(proved(spec), "collinear_in_training"), {"\"p4\"", "\"p9\""}));
  }
}

TEST_F(RealProofCases, Floors) {
  const Output first = proved("floor-seed-cv/spec.json");
  EXPECT_LE(first["search"]["rmspe"], 1.122);
  expect_same_estimate(first, proved("floor-seed-cv/spec.json", {"search.seed=2"}));
  expect_same_estimate(proved("predictor-order-cv-floor/a.json"), proved("predictor-order-cv-floor/b.json"));
  const Output floored = proved("floor-slow/spec.json");
  EXPECT_NEAR(floored["search"]["rmspe"], proved("floor-slow/spec.json", {"weight_floor=null"})["search"]["rmspe"],
              1e-9);
  EXPECT_LT(floored["search"]["nodes"], 10);
  for (const char* floor : {"weight_floor=null", "weight_floor=0.001"}) {
    EXPECT_NE(warning(proved("floor-silences-warning/spec.json", {floor}), "upper_tier_poor_fit"), "");
  }
}

}  // namespace
}  // namespace synthctl::testing
