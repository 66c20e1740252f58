#include <fmt/format.h>

#include <algorithm>

#include "numerics/algebra.hpp"
#include "numerics/least_squares.hpp"
#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

Output run_design(const std::string& name, const Names& overrides = {}) {
  return run_case("designs/" + name + "/spec.json", overrides);
}

Output unit_of(const Output& result, const char* name) { return record_of(result["treated_units"], "unit", name); }

TEST(Designs, RecoverThePlantedEffectAndWorkWithEveryTest) {
  for (const char* name :
       {"all-treated-in-the-end", "covariates", "own-donor-pools", "treated-unit-enters-late", "treatment-ends"}) {
    SCOPED_TRACE(name);
    const Output result = run_design(name);
    // The units differ in level, which a mix of so few donors cannot match without an intercept.
    EXPECT_NEAR(run_design(name, {"demean=true"})["average_effect"], 5, 0.75);
    for (const char* method : {"outcome-only", "pooled", "sdid", "augmented", "penalized"}) {
      const Output tested = run_design(
          name, {fmt::format("method={}", method),
                 R"(analyses={"placebo": {"draws": 30}, "standard_error": {"draws": 20}, "leave_one_out": true,
          "placebo_in_time": true, "conformal": true, "t_test": true, "stability": {"rounding": true, "runs": 3}, "power": {"windows": 2, "length": 1}})"});
      for (const std::string analysis :
           {"placebo", "standard_error", "leave_one_out", "conformal", "t_test", "stability", "power"})
        EXPECT_TRUE(!tested[analysis].is_null() || mentions(warning(tested, "not_applicable"), {analysis}))
            << method << analysis;
    }
    Output stored = result["spec"];
    Names again;
    for (const auto& [key, value] : stored.items()) {
      if (key != "data") again.push_back(key + "=" + value.dump());
    }
    EXPECT_EQ(run_design(name, again)["path"], result["path"]);
  }
}

TEST(DonorRules, AUnitServesUntilOnePeriodAfterTheHorizon) {
  // The starts are 2008, 2010, ..., 2018.
  const Output result = run_design("all-treated-in-the-end");
  EXPECT_TRUE(mentions(warning(result, "treated_left_out"), {"u04 and u05"}));
  EXPECT_EQ(result["treated_units"].size(), 4U);
  const Output alone =
      run_design("all-treated-in-the-end",
                 {"treatment_column=null", "treated=u01", "treatment_start=2010", R"(donors=["u03", "u04", "u05"])"});
  EXPECT_EQ(unit_of(result, "u01")["donor_weights"], alone["donor_weights"]);
  EXPECT_EQ(unit_of(result, "u01")["path"], alone["path"]);
  EXPECT_EQ(run_design("all-treated-in-the-end", {"horizon=null"})["spec"]["horizon"], 2);
  EXPECT_TRUE(mentions(error_of([] { run_design("all-treated-in-the-end", {"horizon=12"}); }),
                       {"no treated unit has a donor", "horizon"}));
  EXPECT_TRUE(mentions(error_of([] { run_design("all-treated-in-the-end", {"donors=null"}); }), {"not_yet_treated"}));
}

TEST(DonorRules, EachUnitEqualsARunOnItsOwnRegion) {
  for (const std::string method : {"method=outcome-only", "method=sdid"}) {
    const Output result = run_design("own-donor-pools", {method});
    for (const char* region : {"north", "south"}) {
      const Output alone =
          run_design("own-donor-pools", {method, "donors=null", fmt::format("where.region={}", region)});
      for (const Output& unit : alone["treated_units"])
        EXPECT_EQ(unit["donor_weights"], record_of(result["treated_units"], "unit", unit["unit"])["donor_weights"]);
    }
  }
}

TEST(ShortRecords, AreAnalysedOverTheirOwnPeriods) {
  const Names predictors{"fit_period=null", R"(predictors=[{"variable": "y", "period": {"from": 2001, "to": 2009}}])"};
  const Output late = run_design("treated-unit-enters-late", predictors);
  EXPECT_TRUE(mentions(warning(late, "short_record"), {"u01 (2006 to 2020)"}));
  Names cut = predictors;
  cut.insert(cut.end(), {R"(where={"year": {"from": 2006}, "unit": {"not": "u00"}})"});
  EXPECT_EQ(unit_of(late, "u01")["path"], run_design("treated-unit-enters-late", cut)["path"]);

  const Output ended = run_design("treatment-ends");
  EXPECT_EQ(unit_of(ended, "u00")["path"].back()["time"], 2016);
  EXPECT_EQ(unit_of(ended, "u01")["path"].back()["time"], 2020);
  EXPECT_TRUE(mentions(error_of([] { run_design("treatment-ends", {"treatment_ends=null"}); }),
                       {"switches off", "treatment_ends"}));
}

// With a dummy for each unit and period, on the rows before each unit's start.
Column slopes_by_dummies(const Simulated& panel, const Indices& starts) {
  Dense rows(0, 3 + std::ssize(starts) + 16);
  for (Index i = 0; i < starts.size(); ++i) {
    for (Index t = 0; t < starts[i]; ++t) {
      Dense row = Dense::Zero(1, rows.cols());
      row.leftCols(3) << panel.variables.at("y")(i, t), panel.variables.at("a")(i, t), panel.variables.at("b")(i, t);
      row(0, 3 + i) = row(0, 3 + starts.size() + t) = 1;
      rows = stacked(rows, row);
    }
  }
  return shortest_least_squares(rows.rightCols(rows.cols() - 1), rows.leftCols(1)).topRows(2);
}

TEST(Covariates, HaveTheSlopesOfARegressionOnDummies) {
  const Simulated panel(6, 7, 16);
  Names keys{R"(covariates=["a", "b"])", R"(treated=["u0", "u1"])", "treatment_start=[2008, 2013]"};
  for (const bool not_yet : {false, true}) {
    if (not_yet) keys.emplace_back("donors.not_yet_treated=true");
    const Column expected = slopes_by_dummies(panel, {not_yet ? 8U : 0U, not_yet ? 13U : 0U, 16, 16, 16, 16, 16});
    const Output slopes = run_on(panel.csv(), kSimulatedKeys, keys)["covariates"];
    EXPECT_NEAR(slopes["a"], expected[0], 1e-9);
    EXPECT_NEAR(slopes["b"], expected[1], 1e-9);
  }
}

TEST(Covariates, EqualARunOnTheAdjustedOutcomeUnderEveryMethod) {
  const Simulated panel(8, 10, 16);
  for (const auto& [name, method] : method_overrides()) {
    if (name == "outcomes") continue;
    Names keys = method;
    keys.emplace_back(R"(covariates=["z"])");
    const Output result = run_on(panel.csv(), kWithPredictors, keys);
    keys.back() = fmt::format("derive.y=y - ({}) * z", result["covariates"]["z"].get<double>());
    expect_same_estimate(result, run_on(panel.csv(), kWithPredictors, keys), 1e-6);
    EXPECT_NEAR(result["path"][3]["actual"], panel.variables.at("y")(0, 3), 1e-12) << name;
  }
}

TEST(Covariates, AreEstimatedAgainInEachRefit) {
  const std::string data = Simulated(8, 10, 16).csv();
  const Output refit =
      run_on(data, kSimulatedKeys, {R"(covariates=["z"])", "analyses.leave_one_out=true"})["leave_one_out"][0];
  const Output alone = run_on(data, kSimulatedKeys,
                              {R"(covariates=["z"])", "donors.exclude=" + Output::array({refit["omitted"]}).dump()});
  EXPECT_NEAR(refit["covariates"]["z"], alone["covariates"]["z"], 1e-12);
  expect_same_estimate(refit, alone, 1e-9);
}

TEST(Covariates, WithoutASlopeAreNamed) {
  const auto error = [](const Names& keys) {
    return error_of([&] { run_on(Simulated(8, 10, 16).csv(), kSimulatedKeys, keys); });
  };
  EXPECT_TRUE(
      mentions(error({"derive.k=2 * a + 1", R"(covariates=["a", "k", "b"])"}), {"\"a\"", "\"k\"", "collinear"}));
  EXPECT_TRUE(mentions(error({"derive.k=0 * a + 1", R"(covariates=["k"])"}), {"\"k\"", "no slope"}));
  EXPECT_TRUE(mentions(error({R"(covariates=["y"])"}), {"outcome"}));
}

TEST(Decoupled, GivenShapValuesOfTheLinearModelChangeNothing) {
  const std::string data = Simulated(2, 14, 16).csv();
  const Output linear = run_on(data, kSimulatedKeys, method_overrides().at("decoupled"));
  Names keys{"method=decoupled"};
  for (const char* name : {"a", "b", "c"}) {
    const double centre =
        mean(Simulated(2, 14, 16).variables.at(name).select_columns(first_indices(12)).times(Vector(12, 1.0 / 12)));
    keys.push_back(fmt::format("derive.s{0}=({1}) * ({0} - {2})", name,
                               linear["decoupled"]["coefficients"][name].get<double>(), centre));
    keys.push_back(fmt::format("outcome_model.shap.{0}=s{0}", name));
  }
  const Output given = run_on(data, kSimulatedKeys, keys);
  expect_same_estimate(linear, given);
  EXPECT_NEAR(given["decoupled"]["importance"]["b"], linear["decoupled"]["importance"]["b"], 1e-10);
}

TEST(Covariates, ThatVaryOnlyByRoundingAreNamed) {
  Simulated panel(8, 10, 16);
  for (Index i = 0; i < 10; ++i) {
    const double birth = panel.variables["a"](i, 0);
    for (Index t = 0; t < 16; ++t) {
      const double age = birth + 1.00137 * static_cast<double>(t);
      panel.variables["a"](i, t) = std::round(100 * age) / 100;
      panel.variables["b"](i, t) = static_cast<float>(age / 7);
      panel.variables["c"](i, t) = i == 3 && t == 5 ? 1 : 0;
    }
  }
  for (const char* key : {R"(covariates=["a"])", R"(covariates=["z", "b"])"})
    EXPECT_TRUE(mentions(warning(run_on(panel.csv(), kSimulatedKeys, {key}), "covariate_rounding"), {"last digit"}));
  EXPECT_EQ(warning(run_on(panel.csv(), kSimulatedKeys, {R"(covariates=["c", "z"])"}), "covariate_rounding"), "");
}

TEST(Covariates, LoseTheDonorsOfAUnitThatTheJackknifeLeavesOut) {
  Simulated panel(4, 12, 16);
  for (Index i = 0; i < 12; ++i) std::ranges::fill(panel.variables["c"].row(i), static_cast<double>(i % 2));
  const auto run = [&](const std::string& treated, const std::string& more) {
    return run_on(panel.csv(), kSimulatedKeys, {R"(covariates=["z"])", "donors.same=c", "treated=" + treated, more});
  };
  const std::string both = R"(["u0", "u1"])";
  Vector effects{run("u0", R"(donors.exclude=["u1"])")["average_effect"],
                 run("u1", R"(donors.exclude=["u0"])")["average_effect"]};
  for (Index i = 2; i < 12; ++i)
    effects.push_back(run(both, fmt::format(R"(donors.exclude=["u{}"])", i))["average_effect"]);
  double squares = 0;
  for (const double effect : effects) squares += (effect - mean(effects)) * (effect - mean(effects));
  EXPECT_NEAR(run(both, R"(analyses.standard_error={"method": "jackknife"})")["standard_error"]["value"],
              std::sqrt(squares * 11 / 12), 1e-9);
}

TEST(DonorRules, AUnitThatAnticipatesALaterStartIsNoDonor) {
  Simulated panel(3, 8, 18);
  const Vector starts{2010, 2016, 2017, 2018, 0, 0, 0, 0};
  for (Index i = 0; i < 8; ++i) {
    for (Index t = 0; t < 18; ++t) {
      panel.variables["a"](i, t) = starts[i];
      panel.variables["b"](i, t) = starts[i] > 0 && 2000 + static_cast<double>(t) >= starts[i] ? 1 : 0;
    }
  }
  const std::string keys = R"("unit": "unit", "time": "year", "outcome": "y", "anticipation": 2)";
  const Output clean = run_on(
      panel.csv(), keys, {"treated=u0", "treatment_start=2010", "period.to=2015", R"(donors.exclude=["u1", "u2"])"});
  for (const Names& more : {Names{"start_column=a", "period.to=2015"}, Names{"treatment_column=b", "period.to=2015"},
                            Names{"start_column=a", R"(where={"year": {"to": 2015}})"}}) {
    const Output result = run_on(panel.csv(), keys, more);
    EXPECT_TRUE(mentions(warning(result, "donor_dropped"), {"u1 and u2 cannot"}));
    EXPECT_EQ(result["spec"]["donors"], clean["spec"]["donors"]);
    expect_same_estimate(result, clean);
  }
  const Names relative{"start_column=a", R"(where={"year": {"to": 2015}})", R"(period={"to": 3, "relative": true})"};
  EXPECT_EQ(warning(run_on(panel.csv(), keys, relative), "donor_dropped"), "");
  EXPECT_EQ(warning(run_on(panel.csv(), keys, {"start_column=a", "period.to=2015", "horizon=3"}), "donor_dropped"), "");
}

}  // namespace
}  // namespace synthctl::testing
