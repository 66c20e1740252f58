#include <algorithm>
#include <cmath>

#include "base/random.hpp"
#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

const Simulated kPanel(7, 10, 16);

Output run_three(Names overrides) {
  overrides.insert(overrides.begin(), R"(treated=["u0", "u1", "u2"])");
  return run_on(kPanel.csv(), kSimulatedKeys, overrides);
}

Vector changes_in_mean() {
  Vector changes;
  const Matrix& y = kPanel.variables.at("y");
  for (Index i = 0; i < y.rows(); ++i) changes.push_back(mean(y.row(i).subspan(12)) - mean(y.row(i).first(12)));
  return changes;
}

TEST(StandardError, TheJackknifeEqualsARunWithoutEachUnit) {
  Vector effects;
  Vector first_gaps;
  for (Index gone = 0; gone < 10; ++gone) {
    Output treated;
    for (Index i = 0; i < 3; ++i) {
      if (i != gone) treated.push_back(kPanel.units[i]);
    }
    const Output result =
        run_three({"treated=" + treated.dump(), "donors.exclude=" + Output::array({kPanel.units[gone]}).dump()});
    effects.push_back(result["average_effect"]);
    first_gaps.push_back(record_of(result["event_study"], "event_time", 0)["effect"]);
  }
  const Output result = run_three({"analyses.standard_error.method=jackknife"});
  EXPECT_NEAR(result["standard_error"]["value"], std::sqrt(8.1 * sample_variance(effects)), 1e-10);
  EXPECT_NEAR(record_of(result["event_study"], "event_time", 0)["standard_error"],
              std::sqrt(8.1 * sample_variance(first_gaps)), 1e-10);
  EXPECT_NEAR(result["standard_error"]["interval"][1],
              result["average_effect"].get<double>() + 1.959963985 * result["standard_error"]["value"].get<double>(),
              1e-8);
}

TEST(StandardError, TheBootstrapOfADifferenceInMeansIsNearItsExactValue) {
  // Given k treated units among the 10 that are drawn, the variance is v1 / k + v0 / (10 - k).
  const Vector changes = changes_in_mean();
  double variance = 0;
  double total = 0;
  double ways = 1;
  for (int k = 1; k < 10; ++k) {
    ways *= (11.0 - k) / k;
    const double chance = ways * std::pow(0.3, k) * std::pow(0.7, 10 - k);
    variance += chance * (sample_variance(Values(changes).first(3)) * 2 / 3 / k +
                          sample_variance(Values(changes).subspan(3)) * 6 / 7 / (10 - k));
    total += chance;
  }
  const Output error =
      run_three({"method=did", R"(analyses.standard_error={"method": "bootstrap", "draws": 4000})"})["standard_error"];
  EXPECT_NEAR(error["value"].get<double>() / std::sqrt(variance / total), 1, 0.04);
}

TEST(StandardError, PlacebosServeAnyMethodAndTheOthersNeedTwoTreatedUnits) {
  const Output result =
      run_on(kPanel.csv(), kWithPredictors, {"analyses.standard_error=true", "analyses.placebo.include_treated=false"});
  Vector effects;
  for (const Output& unit : result["placebo"]["units"]) {
    if (unit["treated"] == false) effects.push_back(unit["average_effect"]);
  }
  EXPECT_EQ(result["standard_error"]["method"], "placebo");
  EXPECT_NEAR(result["standard_error"]["value"], std::sqrt(sample_variance(effects) * 8 / 9), 1e-10);
  EXPECT_TRUE(mentions(
      warning(run_three({R"(treated=["u0", "u1"])", "analyses.standard_error.method=bootstrap"}), "few_treated"),
      {"only 2 units"}));
  const Output refused = run_on(kPanel.csv(), kSimulatedKeys, {"analyses.standard_error.method=jackknife"});
  EXPECT_TRUE(refused["standard_error"].is_null());
  EXPECT_TRUE(mentions(warning(refused, "not_applicable"), {"two treated units"}));
}

TEST(StandardError, ManyTreatedUnitsGetTheBootstrapAndClustersArePlacebosWhole) {
  const Output many = run_case("inference/no-interval-many-treated/spec.json")["standard_error"];
  EXPECT_EQ(many["method"], "bootstrap");
  EXPECT_GT(many["value"], 0);
  const std::string spec = "inference/clustered-treatment/spec.json";
  EXPECT_TRUE(mentions(warning(run_case(spec), "few_placebos"), {"only 5 clusters", "about 85%"}));
  const Output by_state = run_case(spec)["standard_error"];
  EXPECT_EQ(by_state["placebos"], 5);
  EXPECT_GT(by_state["interval"][1], 0);
  EXPECT_LT(run_case(spec, {"cluster=null"})["standard_error"]["interval"][1], 0);
}

TEST(TTest, EachFoldIsAFitWithoutItsBlock) {
  const Output test = run_three({"analyses.t_test.folds=2"})["t_test"];
  Vector effects;
  for (const int first : {4, 8}) {
    Output kept;
    for (int t = 0; t < 12; ++t) {
      if (t < first || t >= first + 4) kept.push_back(2000 + t);
    }
    const Output fold = run_three({"fit_period=" + kept.dump()});
    effects.push_back(fold["average_effect"].get<double>() -
                      mean(Values(column_of(fold["path"], "gap")).subspan(static_cast<Index>(first), 4)));
  }
  const double error = std::sqrt(3 * sample_variance(effects) / 2);
  EXPECT_NEAR(test["effect"], mean(effects), 1e-10);
  EXPECT_NEAR(test["standard_error"], error, 1e-10);
  // With one degree of freedom, t is Cauchy.
  EXPECT_NEAR(test["p_value"], 1 - std::atan(std::abs(mean(effects)) / error) / std::atan(kInfinity), 1e-10);
  EXPECT_NEAR(test["interval"][1], mean(effects) + 12.7062047 * error, 1e-6);
}

TEST(PredictionIntervals, FollowTheUnitsOfMeasureAndNoThread) {
  const Names keys{"analyses.prediction_intervals.draws=120"};
  const Output result = run_on(kPanel.csv(), kSimulatedKeys, keys)["prediction_intervals"];
  EXPECT_EQ(run_on(kPanel.csv(), kSimulatedKeys, keys, 3)["prediction_intervals"], result);
  Simulated other = kPanel;
  other.variables["y"] = other.variables["y"].scaled(1e6);
  std::ranges::reverse(std::span(other.units).subspan(1));
  const Output scaled = run_on(other.csv(), kSimulatedKeys, keys)["prediction_intervals"];
  for (Index k = 0; k < 4; ++k) {
    for (const char* end : {"lower", "upper"})
      EXPECT_NEAR(scaled["periods"][k][end].get<double>() / 1e6, result["periods"][k][end], 1e-6);
  }
  EXPECT_TRUE(mentions(warning(run_on(kPanel.csv(), kWithPredictors, keys), "not_applicable"), {"outcome-only"}));
}

TEST(ConformalAverage, ItsEndsAreWhereTheJointTestStartsToReject) {
  const Output test = run_three({"analyses.conformal.level=0.75"})["conformal"];
  const auto p_value = [](double effect) {
    return run_three({"analyses.conformal.null_effect=" + Output(effect).dump()})["conformal"]["p_value"].get<double>();
  };
  for (const auto& [end, outwards] : {std::pair{0U, -1e-3}, {1U, 1e-3}}) {
    EXPECT_GT(p_value(test["average_effect"][end].get<double>() - outwards), 0.25);
    EXPECT_LE(p_value(test["average_effect"][end].get<double>() + outwards), 0.25);
  }
  Simulated merged = kPanel;
  Matrix& y = merged.variables["y"];
  for (Index t = 0; t < 16; ++t) y(0, t) = (y(0, t) + y(1, t) + y(2, t)) / 3;
  const Output alone = run_on(merged.csv(), kSimulatedKeys,
                              {R"(donors.exclude=["u1", "u2"])", "analyses.conformal.level=0.75"})["conformal"];
  EXPECT_EQ(test["p_value"], alone["p_value"]);
  EXPECT_NEAR(test["periods"][0]["lower"], alone["periods"][0]["lower"], 1e-4);
}

TEST(TTest, WarnsWhereDonorsDriftAndNotOfNoise) {
  for (const double memory : {0.0, 1.0}) {
    Simulated panel(5, 12, 30);
    Random random(1);
    for (Index i = 0; i < 12; ++i) {
      double level = 0;
      for (double& cell : panel.variables["y"].row(i)) cell = level = memory * level + random.normal();
    }
    const Output result = run_on(panel.csv(), kSimulatedKeys, {"treatment_start=2024", "analyses.t_test=true"});
    EXPECT_EQ(warning(result, "drifting_donors").empty(), memory == 0);
  }
}

}  // namespace
}  // namespace synthctl::testing
