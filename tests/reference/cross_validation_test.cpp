// Expected: an independent calculation, Becker, Kloessner and Pfeifer (2018), and Kloessner et al. (2018).
#include <algorithm>

#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

using CrossValidation = OutsidePanels;
const Names kPredictors{"gdp", "trade", "infrate", "industry", "schooling", "invest"};

void expect_percent(const Output& result, const Vector& expected, double tolerance) {
  for (Index m = 0; m < expected.size(); ++m) {
    EXPECT_NEAR(100 * result["predictor_weights"][kPredictors[m]].get<double>(), expected[m], tolerance)
        << kPredictors[m];
  }
}

Output check(const std::string& spec, double rmspe, double ratio, int rank_in, int rank_out) {
  Output result = run_config(spec, {R"(analyses=["placebo", "ambiguity", "leave_one_out"])"});
  EXPECT_NEAR(result["cross_validation"]["rmspe"], rmspe, 1e-3);
  EXPECT_EQ(result["cross_validation"]["rmspe"], result["search"]["rmspe"]);
  EXPECT_NEAR(result["rmspe_ratio"], ratio, 1e-3);
  EXPECT_EQ(result["placebo"]["rank"], rank_in);
  EXPECT_LE(result["placebo"]["rank_range"][0], rank_in);
  EXPECT_GE(result["placebo"]["rank_range"][1], rank_in);
  EXPECT_EQ(run_config(spec, {"analyses.placebo.include_treated=false"})["placebo"]["rank"], rank_out);
  return result;
}

void expect_ambiguity(const Output& result, int dimension, const Vector& ends,
                      const std::map<std::string, Vector>& at_least) {
  const Output& ambiguity = result["ambiguity"];
  EXPECT_EQ(ambiguity["dimension"], dimension);
  EXPECT_EQ(ambiguity["rule_of_thumb"], dimension);
  for (Index k = 0; k < ends.size(); ++k) {
    EXPECT_NEAR(100 * ambiguity["predictor_weights"][kPredictors[k / 2]][k % 2].get<double>(), ends[k], 0.01)
        << kPredictors[k / 2];
  }
  for (const auto& [unit, range] : at_least) {
    EXPECT_LE(100 * ambiguity["donor_weights"][unit][0].get<double>(), range[0] + 0.05) << unit;
    EXPECT_GE(100 * ambiguity["donor_weights"][unit][1].get<double>(), range[1] - 0.05) << unit;
  }
}

TEST_F(CrossValidation, Unique) {
  const Output result = check("germany-unique-cv", 67.678, 16.076, 1, 1);
  expect_percent(result, {80.94, 5.82, 1.11, 1.11, 4.77, 6.25}, 0.01);
  expect_weights(result["cross_validation"]["training_weights"],
                 {{"Austria", .5074}, {"Switzerland", .1659}, {"Japan", .1464}, {"USA", .1351}, {"Australia", .0452}});
  expect_weights(
      result["donor_weights"],
      {{"Austria", .4277}, {"USA", .2206}, {"Japan", .1553}, {"Switzerland", .1083}, {"Netherlands", .0881}});
  for (const auto& [unit, ratio] :
       Expected{{"Italy", 14.290}, {"Norway", 8.515}, {"Greece", 5.371}, {"Netherlands", 4.395}}) {
    EXPECT_NEAR(record_of(result["placebo"]["units"], "unit", unit)["rmspe_ratio"], ratio, 1e-3) << unit;
  }
  for (const auto& [unit, ratio] : Expected{
           {"Austria", 10.887}, {"USA", 4.361}, {"Japan", 20.883}, {"Switzerland", 11.596}, {"Netherlands", 13.068}}) {
    EXPECT_NEAR(record_of(result["leave_one_out"], "omitted", unit)["rmspe_ratio"], ratio, 1e-3) << unit;
  }
  expect_ambiguity(result, 1, {38.54, 87.68, 4.42, 14.59, 0, 8.09, 0, 1.29, 3.69, 11.59, 2.92, 27.18},
                   {{"Austria", {41.5, 44.8}}, {"Netherlands", {5.7, 9.7}}});
}

TEST_F(CrossValidation, TwoLags) {
  EXPECT_EQ(check("germany-unique-cv-two-lags", 65.616, 16.189, 1, 1)["matched_exactly"], Output({"invest"}));
}

TEST_F(CrossValidation, WithoutInvestment) {
  expect_percent(check("germany-unique-cv-no-invest", 70.198, 11.367, 2, 2), {32.115, 28.022, 32.115, 3.720, 4.029},
                 0.001);
}

TEST_F(CrossValidation, WithoutTheUsa) {
  const Output result = check("germany-unique-cv-no-usa", 84.728, 4.361, 4, 5);
  expect_percent(result, {12.963, 54.635, 24.035, 0.521, 0.521, 7.325}, 0.001);
  expect_weights(result["cross_validation"]["training_weights"],
                 {{"Austria", .3606}, {"Switzerland", .2926}, {"Japan", .2402}, {"Australia", .1066}});
  expect_ambiguity(result, 2, {0, 23.00, 48.48, 63.16, 22.05, 28.94, 0, 1.32, 0, 12.89, 1.25, 9.16},
                   {{"Austria", {0, 67.0}}, {"Switzerland", {0, 37.7}}, {"Japan", {22.9, 45.9}}});
}

TEST_F(CrossValidation, Central) {
  const Output result = run_config("germany-adh-cv");
  EXPECT_NEAR(result["search"]["rmspe"], 67.678, 1e-3);
  EXPECT_NEAR(result["rmspe_ratio"], 16.211, 1e-3);
  expect_percent(result, {52.91, 11.62, 5.73, 0.38, 9.28, 20.09}, 0.01);
  expect_weights(
      result["donor_weights"],
      {{"Austria", .4161}, {"USA", .2204}, {"Japan", .1584}, {"Switzerland", .1091}, {"Netherlands", .0960}});
  EXPECT_EQ(result["ambiguity"]["dimension"], 1);
}

TEST_F(CrossValidation, EachBoundOfTheEffectIsAttainedByWeightsThatAreOptimalInTraining) {
  for (const char* spec : {"germany-unique-cv", "germany-unique-cv-no-usa", "germany-unique-cv-two-lags"}) {
    const Output ambiguity = run_config(spec, {"analyses.ambiguity=true"})["ambiguity"];
    for (const Index end : {0U, 1U}) {
      const Output given =
          run_config(spec, {"predictor_weights=" + ambiguity["attained_by"]["average_effect"][end].dump()});
      EXPECT_NEAR(given["average_effect"], ambiguity["average_effect"][end], 0.05) << spec;
      EXPECT_EQ(given["cross_validation"]["attains_optimum"], true) << spec;
    }
  }
}

TEST_F(CrossValidation, RoundedPublishedWeightsMissTheTrainingOptimum) {
  const Output result = run_config(
      "germany-adh-cv",
      {R"(predictor_weights={"gdp": 44.2, "trade": 13.4, "infrate": 7.2, "industry": 0.1, "schooling": 10.7, "invest": 24.5})"});
  EXPECT_EQ(result["cross_validation"]["attains_optimum"], false);
  EXPECT_NEAR(result["cross_validation"]["optimum"]["rmspe"], 67.678, 1e-3);
  EXPECT_TRUE(mentions(warning(result, "not_training_optimum"), {"67.678"}));
  EXPECT_NEAR(result["donor_weights"]["Austria"], .4145, 1e-4);
}

TEST_F(CrossValidation, APoorMainStepIsPointedOutWhateverItsCauseAndTheAdviceMendsIt) {
  for (const char* floor : {"weight_floor=null", "weight_floor=0.001"}) {
    const Output result = run_config("germany-unique-cv", {"analyses.placebo=true", floor});
    Index spoiled = 0;
    for (const Output& unit : result["placebo"]["units"]) {
      const std::string message = warning(unit, "upper_tier_poor_fit");
      EXPECT_EQ(warning(unit, "choice_not_applied"), "");
      if (message.empty()) continue;
      ++spoiled;
      EXPECT_TRUE(mentions(message, {"outcome-only", "weight_floor"}));
      for (const Output& matched : unit["matched_exactly"]) EXPECT_TRUE(mentions(message, {matched}));
      const Output mended = run_config("germany-unique-cv", {"treated=" + unit["unit"].dump(), "method=outcome-only"});
      EXPECT_LT(mended["pre_rmspe"], unit["pre_rmspe"].get<double>() / 2);
    }
    EXPECT_GT(spoiled, 1U);
  }
}

}  // namespace
}  // namespace synthctl::testing
