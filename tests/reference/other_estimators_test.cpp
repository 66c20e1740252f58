// Expected: an independent calculation, beside the figures of each method's paper or package.
#include <cmath>

#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

using OtherEstimators = OutsidePanels;

TEST_F(OtherEstimators, DecoupledCalifornia) {
  const Output result = run_config("california-decoupled");
  const Output& decoupled = result["decoupled"];
  EXPECT_EQ(decoupled["outcome_model"]["rows"], 195);
  EXPECT_NEAR(decoupled["coefficients"]["intercept"], 2.99591, 1e-5);
  EXPECT_NEAR(decoupled["coefficients"]["age15to24"], -4.08927, 1e-5);
  for (const auto& [name, value] : Expected{{"lnincome", .328105}, {"beer", .009147}, {"retprice", -.009863}}) {
    EXPECT_NEAR(decoupled["coefficients"][name], value, 1e-6) << name;
  }
  EXPECT_EQ(decoupled["pool_size"], 30);
  expect_weights(result["donor_weights"], {{"Utah", .4151},
                                           {"Montana", .2226},
                                           {"Nevada", .2073},
                                           {"Colorado", .0582},
                                           {"Delaware", .0435},
                                           {"New Hampshire", .0356},
                                           {"Nebraska", .0177}});
  const Output six = run_config(
      "california",
      {"method=outcome-only", R"(donors=["Utah", "Nevada", "Montana", "Nebraska", "Colorado", "New Hampshire"])"});
  expect_weights(six["donor_weights"], {{"Utah", .4024},
                                        {"Nevada", .2095},
                                        {"Montana", .1671},
                                        {"Nebraska", .0897},
                                        {"Colorado", .0891},
                                        {"New Hampshire", .0422}});
}

TEST_F(OtherEstimators, DecoupledGermany) {
  const Output result = run_config("germany-decoupled");
  EXPECT_EQ(result["decoupled"]["pool_size"], 7);
  expect_weights(result["donor_weights"], {{"USA", .3397},
                                           {"Austria", .3107},
                                           {"Netherlands", .1547},
                                           {"France", .1364},
                                           {"Denmark", .0426},
                                           {"Australia", .0159}});
}

TEST_F(OtherEstimators, SeriesReachMscmtsLossFromAnySeed) {
  for (const char* seed : {"search.seed=1", "search.seed=2"}) {
    EXPECT_LE(run_config("germany-time-series", {seed})["search"]["rmspe"], 57.5774);
    const Output search = run_config("basque-time-series", {seed})["search"];
    EXPECT_LE(std::pow(search["rmspe"].get<double>(), 2), 0.0042124);
    EXPECT_EQ(search["status"], "heuristic");
    EXPECT_LT(search["lower_bound"], search["rmspe"]);
  }
}

TEST_F(OtherEstimators, California) {
  expect_weights(run_config("california-penalized")["donor_weights"],
                 {{"Colorado", .6532}, {"Connecticut", .2026}, {"Minnesota", .1441}});
  const Output plain = run_config("california", {"method=outcome-only"});
  EXPECT_NEAR(plain["search"]["rmspe"], 1.656400, 1e-6);
  EXPECT_NEAR(plain["average_effect"], -19.5136, 1e-4);
  EXPECT_NEAR(run_config("california-sdid")["average_effect"], -15.606, 1e-3);
  EXPECT_NEAR(run_config("california-sdid", {"method=did"})["average_effect"], -27.3491, 1e-4);
}

TEST_F(OtherEstimators, Kansas) {
  const Output result = run_config("kansas", {"analyses.conformal=true"});
  EXPECT_NEAR(result["average_effect"], -0.029435, 1e-6);
  EXPECT_EQ(result["conformal"]["p_value"], 42.0 / 105);
  EXPECT_NEAR(run_config("kansas", {"demean=true"})["average_effect"], -0.033528, 1e-6);
  const Output augmented = run_config("kansas-augmented");
  EXPECT_NEAR(augmented["augmented"]["lambda"], 0.078662, 1e-6);
  EXPECT_NEAR(augmented["average_effect"], -0.04006, 1e-5);
}

// The effects with 0, 1, 2, ... factors, as trials and as runs of their own. fect 2.4.5 gives the same.
void expect_factor_effects(const std::string& config, const Vector& effects, Index chosen) {
  const Output result = run_config(config, {"method=factor"});
  EXPECT_EQ(result["factor"]["factors"], chosen);
  EXPECT_NEAR(result["average_effect"], effects[chosen], 1e-6);
  for (Index factors = 0; factors < effects.size(); ++factors) {
    EXPECT_NEAR(record_of(result["factor"]["trials"], "factors", factors)["average_effect"], effects[factors], 1e-6);
    const Output given = run_config(config, {"method=factor", "factors=" + std::to_string(factors)});
    EXPECT_NEAR(given["average_effect"], effects[factors], 1e-6) << factors;
  }
}

TEST_F(OtherEstimators, FactorCalifornia) {
  expect_factor_effects("california", {-27.349111, -13.891223, -0.404209, -1.872776}, 2);
}

TEST_F(OtherEstimators, FactorCastleDoctrine) {
  expect_factor_effects("castle-staggered", {0.077193, 0.040237, 0.047262}, 1);
}

TEST_F(OtherEstimators, CastleDoctrine) {
  const Output result = run_config("castle-staggered");
  const Vector effects{.08402, .10428, .09046, .12092, .21194};
  const Indices units{21, 20, 18, 14, 1};
  for (Index time = 0; time < effects.size(); ++time) {
    const Output event = record_of(result["event_study"], "event_time", time);
    EXPECT_NEAR(event["effect"], effects[time], 1e-5) << time;
    EXPECT_EQ(event["units"], units[time]);
  }
  EXPECT_NEAR(result["average_effect"], 0.099769, 1e-6);
}

}  // namespace
}  // namespace synthctl::testing
