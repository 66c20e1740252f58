// Expected: an independent calculation, or a run of the authors' own package.
#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

using Inference = OutsidePanels;

TEST_F(Inference, SwedensCarbonTax) {
  EXPECT_NEAR(run_config("sweden")["average_effect"], -0.29656, 1e-5);
  const Output test = run_config("sweden-t-test")["t_test"];  // scinference
  EXPECT_NEAR(test["effect"], -0.273903, 1e-6);
  EXPECT_NEAR(test["interval"][0], -0.40643, 1e-5);
  EXPECT_NEAR(test["interval"][1], -0.14138, 1e-5);
}

TEST_F(Inference, GermanPredictionIntervals) {
  const std::map<std::string, Vector> scpi{{"false", {20.277, 22.276, 29.524, 34.728}},
                                           {"true", {19.928, 22.232, 30.119, 34.190}}};
  for (const auto& [cointegrated, ends] : scpi) {
    const Output periods =
        run_config("germany-prediction-intervals",
                   {"analyses.prediction_intervals.cointegrated=" + cointegrated})["prediction_intervals"]["periods"];
    for (Index k = 0; k < 4; ++k) {
      EXPECT_NEAR(record_of(periods, "time", k < 2 ? 1991 : 2003)[k % 2 == 0 ? "synthetic_lower" : "synthetic_upper"],
                  ends[k], 0.15);
    }
  }
}

TEST_F(Inference, TheJackknifeOfSdid) {
  const Output result = run_config(
      "california-sdid", {R"(treated=["California", "Nevada", "Utah"])", "analyses.standard_error.method=jackknife"});
  EXPECT_NEAR(result["average_effect"], -8.7962, 1e-4);
  EXPECT_NEAR(result["standard_error"]["value"], 10.556, 1e-3);
}

TEST_F(Inference, ConformalTestOfTwoMarkets) {
  const Output result =
      run_on(read_file(outside_panel("geolift.csv")), R"("unit": "location", "time": "date", "outcome": "Y",
      "treated": ["chicago", "portland"], "treatment_start": "2021-04-01", "demean": true, "analyses": ["conformal"])");
  EXPECT_EQ(result["conformal"]["p_value"], 5.0 / 105);
  // The test rejects the estimate itself, but neither -100 nor 600.
  EXPECT_LT(result["conformal"]["average_effect"][0], -100);
  EXPECT_GT(result["conformal"]["average_effect"][1], 600);
}

TEST_F(Inference, TheClassicFitsAreNotDoubted) {
  for (const char* name : {"germany-standard", "germany-unique-cv", "germany-adh-cv", "california", "basque", "sweden",
                           "sweden-t-test", "kansas", "kansas-augmented", "finland"}) {
    const Output result = run_config(name);
    for (const char* code : {"poor_fit", "predictors_cost_fit", "impossible_counterfactual"})
      EXPECT_EQ(warning(result, code), "") << name;
  }
}

TEST_F(Inference, GenderQuotasWithACovariate) {
  const Output result = run_config("quota-sdid", {"analyses.standard_error=false"});
  EXPECT_NEAR(result["average_effect"], 8.0593, 1e-4);
  EXPECT_NEAR(result["covariates"]["lngdp"], 0.09996, 1e-5);
  EXPECT_NEAR(run_config("quota-sdid", {"analyses.standard_error=false", "covariates=null"})["average_effect"], 8.0381,
              1e-4);
}

TEST_F(Inference, KansasWithPredictors) {
  EXPECT_NEAR(run_config("kansas-augmented-predictors")["average_effect"], -0.06406, 1e-5);
  EXPECT_NEAR(run_config("kansas-augmented-predictors", {"lambda=0.0128608"})["average_effect"], -0.06094, 1e-5);
}

TEST_F(Inference, TeachersCollectiveBargaining) {
  const Output result = run_config("teachers-pooled");
  EXPECT_NEAR(result["pooled"]["nu"], 0.26074, 1e-5);
  EXPECT_NEAR(result["average_effect"], -0.0110, 6e-4);
  EXPECT_NEAR(record_of(result["event_study"], "event_time", 0)["standard_error"], 0.0185, 0.03 * 0.0185);
  EXPECT_NEAR(record_of(result["event_study"], "event_time", 10)["standard_error"], 0.0354, 0.03 * 0.0354);
}

TEST_F(Inference, GeoLiftsCampaign) {
  const Output result = run_config("geolift-pooled");
  EXPECT_NEAR(result["average_effect"], 155.556, 1e-3);
  EXPECT_NEAR(result["conformal"]["p_value"], 5.0 / 105, 1e-12);
}

}  // namespace
}  // namespace synthctl::testing
