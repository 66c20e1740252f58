#include <algorithm>
#include <cmath>

#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

Simulated with_effect(double effect, Index seed = 4) {
  Simulated panel(seed, 11, 16);
  for (Index t = 12; t < 16; ++t) panel.variables["y"](0, t) += effect;
  return panel;
}

const std::string kAll =
    R"(analyses={"placebo": {}, "placebo_in_time": {"start": 2011}, "leave_one_out": {}, "sparse": {},
    "regression_weights": {}, "stability": {"runs": 4, "drop": 1}, "ambiguity": {"samples": 10}, "conformal": {"level": 0.9}})";

Output run_with(Names overrides, const Names& more, const Simulated& panel = with_effect(3), Index threads = 1) {
  overrides.insert(overrides.end(), more.begin(), more.end());
  return run_on(panel.csv(), kWithPredictors, overrides, threads);
}

Names method_names() {
  Names names;
  for (const auto& entry : method_overrides()) names.push_back(entry.first);
  return names;
}

class EveryMethod : public ::testing::TestWithParam<std::string> {
 protected:
  static const Names& method() { return method_overrides().at(GetParam()); }
};
INSTANTIATE_TEST_SUITE_P(Analyses, EveryMethod, ::testing::ValuesIn(method_names()));

TEST_P(EveryMethod, EachAnalysisWorksOrSaysWhyNotOnAnyNumberOfThreads) {
  // Conformal intervals need hundreds of searches, which only the exact one can afford here.
  const std::string analyses =
      GetParam() == "floor" || GetParam() == "series" ? "analyses.conformal=false" : "description=all";
  for (const char* treated : {"treated=u0", R"(treated=["u0", "u1"])"}) {
    const Output result = run_with(method(), {kAll, analyses, treated});
    EXPECT_EQ(result, run_with(method(), {kAll, analyses, treated}, with_effect(3), 3));
    EXPECT_EQ(warning(result, "refit_failed"), "");
    for (const auto& analysis : result["spec"]["analyses"].items()) {
      EXPECT_EQ(result.at(analysis.key()).is_null(),
                warning(result, "not_applicable").find("no " + analysis.key() + " here") != std::string::npos)
          << analysis.key();
    }
    for (const char* always : {"placebo", "placebo_in_time", "leave_one_out"}) EXPECT_FALSE(result[always].is_null());
  }
}

TEST_P(EveryMethod, EachRefitEqualsARunOfItsOwn) {
  const Output result = run_with(method(), {kAll, "analyses.conformal=false", "analyses.placebo.include_treated=true"});
  const auto expect_equal = [&](const Output& refit, const Names& overrides) {
    const Output alone = run_with(method(), overrides);
    for (const char* key : {"donor_weights", "predictor_weights", "balance", "search", "path", "rmspe_ratio"}) {
      EXPECT_EQ(refit.at(key), alone.at(key)) << key;
    }
  };
  for (const Output& refit : result["placebo"]["units"]) expect_equal(refit, {"treated=" + refit["unit"].dump()});
  for (const Output& refit : result["leave_one_out"]) {
    expect_equal(refit, {"donors.exclude=[" + refit["omitted"].dump() + "]"});
  }
  for (const Output& refit : result["stability"].is_null() ? Output::array() : result["stability"]["runs"]) {
    EXPECT_EQ(result["donor_weights"][refit["dropped"].get<std::string>()], 0);
    expect_equal(refit, {"donors.exclude=[" + refit["dropped"].dump() + "]"});
  }
  expect_equal(result["placebo_in_time"][0],
               {"treatment_start=2011", "period.to=2011", R"(validation_period={"from": 2006, "to": 2010})"});
  const Output outside = run_with(method(), {"analyses.placebo.include_treated=false"});
  expect_equal(record_of(outside["placebo"]["units"], "unit", "u3"), {"treated=u3", R"(donors.exclude=["u0"])"});
}

TEST(Placebo, TheConfidenceSetEqualsRerunningTheTestOnAGrid) {
  for (const char* pool : {"analyses.placebo.include_treated=true", "analyses.placebo.include_treated=false"}) {
    for (Index seed = 1; seed <= 3; ++seed) {
      const Output set =
          run_with({pool, "analyses.placebo.level=0.7"}, {}, with_effect(3, seed))["placebo"]["confidence_set"];
      EXPECT_EQ(set["level"], 1 - 3.0 / 11);
      for (int step = 0; step < 40; ++step) {
        const double effect = -5 + 0.4 * step;
        const bool inside = std::ranges::any_of(set["intervals"], [&](const Output& ends) {
          return (ends[0].is_null() || ends[0] <= effect) && (ends[1].is_null() || ends[1] >= effect);
        });
        EXPECT_EQ(inside, run_with({pool}, {}, with_effect(3 - effect, seed))["placebo"]["rank"] > 3)
            << seed << " " << effect;
      }
    }
  }
}

TEST(Placebo, PValuesCanBeRecountedFromTheUnits) {
  const Output result = run_with({"analyses.placebo.max_pre_mspe_ratio=3"}, {}, with_effect(0.3));
  const double own = result["path"][13]["gap"];
  const double own_error = result["pre_rmspe"];
  Vector counts(5);
  for (const Output& unit : result["placebo"]["units"]) {
    const double error = unit["pre_rmspe"];
    ASSERT_EQ(unit["counted"], error * error <= 3 * own_error * own_error);
    if (unit["counted"] == false) continue;
    const double gap = unit["path"][13]["gap"];
    const std::vector<bool> met{true, unit["rmspe_ratio"] >= result["rmspe_ratio"], std::abs(gap) >= std::abs(own),
                                gap <= own, gap / error >= own / own_error};
    for (Index k = 0; k < 5; ++k) counts[k] += met[k] ? 1 : 0;
  }
  ASSERT_LT(counts[0], 10);
  EXPECT_NE(warning(result, "few_placebos"), "");
  const Output period = record_of(result["placebo"]["periods"], "time", 2013);
  EXPECT_EQ(result["placebo"]["p_value"], counts[1] / counts[0]);
  EXPECT_EQ(period["p_two_sided"], counts[2] / counts[0]);
  EXPECT_EQ(period["p_lower"], counts[3] / counts[0]);
  EXPECT_EQ(period["p_upper_standardised"], counts[4] / counts[0]);
}

TEST(Placebo, APerfectFitRanksAsInfiniteOrZero) {
  Simulated panel = with_effect(30);
  for (auto& [name, values] : panel.variables) {
    for (Index t = 0; t < 16; ++t) {
      values(2, t) = values(1, t) + (t >= 12 ? 1 : 0);  // twins until the treatment
      values(4, t) = values(3, t);                      // twins throughout
    }
  }
  const Output result = run_with({"analyses.placebo=true"}, {}, panel);
  EXPECT_EQ(result["placebo"]["rank"], 3);
  EXPECT_TRUE(result["placebo"]["units"][0]["rmspe_ratio"].is_null());
  EXPECT_EQ(result["placebo"]["units"][10]["unit"], "u4");
  EXPECT_TRUE(mentions(warning(result, "zero_pre_rmspe"), {"u1", "u2", "u3", "u4", "infinite"}));
}

TEST(Refits, ThoseThatFailOrAreUnprovedAreListed) {
  const Output failed =
      run_with({R"(donors=["u1"])", "analyses.placebo.include_treated=false", "analyses.leave_one_out=true"}, {});
  EXPECT_TRUE(mentions(warning(failed, "refit_failed"), {"placebo: 1 of 1", "leave_one_out: 1 of 1", "no donor"}));
  EXPECT_EQ(failed["leave_one_out"][0]["error"], "no donor is left.");
  EXPECT_TRUE(failed["placebo"]["p_value"].is_null());
  const Output cut = run_config("finland", {"search.node_limit=1", "analyses.placebo=true"});
  EXPECT_TRUE(mentions(warning(cut, "refit_unproved"), {"placebo", "without a proof"}));
  EXPECT_TRUE(std::ranges::any_of(cut["placebo"]["units"],
                                  [](const Output& unit) { return unit["search"]["status"] == "limit"; }));
}

TEST(PlaceboInTime, UsesNothingFromTheTrueStartOnAndNamesLostPredictors) {
  const Names keys{"analyses.placebo_in_time.start=2008", "predictors.1.period=2001",
                   R"(predictors.2={"variable": "b", "period": [2002, 2013], "in_time": "keep"})",
                   R"(predictors.3.in_time={"variable": "z", "period": 2005})"};
  const Output result = run_with(keys, {});
  EXPECT_TRUE(mentions(warning(result, "predictor_dropped"), {"\"a\"", "in_time"}));
  const Output& refit = result["placebo_in_time"][0];
  EXPECT_EQ(refit["path"].back()["time"], 2011);
  EXPECT_EQ(record_of(refit["balance"], "predictor", "b")["treated"], with_effect(0).variables["b"](0, 2));
  EXPECT_EQ(record_of(refit["balance"], "predictor", "c")["treated"], with_effect(0).variables["z"](0, 5));
  EXPECT_EQ(refit, run_with(keys, {}, with_effect(100))["placebo_in_time"][0]);
}

TEST(Stability, OutcomeOnlyIgnoresUnusedDonors) {
  const Output result = run_with({"method=outcome-only", "analyses.stability.runs=10"}, {});
  EXPECT_NEAR(result["stability"]["average_effect"]["mean"], result["average_effect"], 1e-10);
  EXPECT_LT(result["stability"]["average_effect"]["sd"], 1e-10);
}

TEST(Conformal, EachEndOfAnIntervalIsWhereAPlainRefitStartsToReject) {
  const Output conformal = run_with({"method=outcome-only", "analyses.conformal.level=0.8"}, {})["conformal"];
  EXPECT_EQ(conformal["level"], 1 - 2.0 / 13);
  const auto rank_at = [](double effect) {
    const Vector gaps = column_of(
        run_with({"method=outcome-only", "period.to=2012", "fit_period.to=2012"}, {}, with_effect(3 - effect))["path"],
        "gap");
    return std::ranges::count_if(gaps, [&](double gap) { return std::abs(gap) >= std::abs(gaps.back()); });
  };
  const Output& first = conformal["periods"][0];
  EXPECT_EQ(first["p_value"], static_cast<double>(rank_at(0)) / 13);
  for (const double outwards : {-1e-3, 1e-3}) {
    const double end = first[outwards < 0 ? "lower" : "upper"];
    EXPECT_GT(rank_at(end - outwards), 2);
    EXPECT_LE(rank_at(end + outwards), 2);
  }
}

TEST(Conformal, TheEndsAreAcceptedEvenWhereTheEstimateIsNot) {
  // A short fit period makes the estimate differ much from the refit on all periods.
  const Names keys{"method=outcome-only", "fit_period=[2000, 2001]", "analyses.conformal.level=0.6"};
  int estimates_rejected = 0;
  for (Index seed = 1; seed <= 4; ++seed) {
    const auto periods_under = [&](const Output& effect) {
      return run_with(keys, {"analyses.conformal.null_effect=" + effect.dump()},
                      with_effect(3, seed))["conformal"]["periods"];
    };
    const Output last = periods_under(0)[3];
    for (const char* end : {"lower", "upper"}) EXPECT_GT(periods_under(last[end])[3]["p_value"], 5.0 / 13);
    estimates_rejected += last["effect"] < last["lower"] || last["effect"] > last["upper"] ? 1 : 0;
  }
  EXPECT_GT(estimates_rejected, 0);
}

TEST(Placebo, AConstantEffectOnAPerfectFitIsItsOwnConfidenceSet) {
  for (Index seed = 0; seed < 20; ++seed) {
    Simulated panel = with_effect(0, seed);
    Matrix& y = panel.variables["y"];
    for (Index t = 0; t < 16; ++t) y(0, t) = 0.3 * y(1, t) + 0.7 * y(2, t) + (t >= 12 ? 7.9 : 0);
    const Output set = run_with({"method=outcome-only", "analyses.placebo.include_treated=false"}, {},
                                panel)["placebo"]["confidence_set"];
    ASSERT_EQ(set["intervals"].size(), 1U) << seed;
    for (const double end : set["intervals"][0]) EXPECT_NEAR(end, 7.9, 1e-9);
  }
}

TEST(Sparse, AmongPerfectFitsALargerSizeIsNeverLessEven) {
  for (Index seed = 0; seed < 10; ++seed) {
    const Output result =
        run_with({"method=outcome-only", "fit_period=[2010, 2011]", "analyses.sparse=true"}, {}, with_effect(0, seed));
    double least = 1;
    for (const Output& control : result["sparse"]) {
      const Vector weights(control["donor_weights"].begin(), control["donor_weights"].end());
      if (control["loss"] > 1e-20) continue;
      EXPECT_LE(dot(weights, weights), least + 1e-9) << seed;
      least = dot(weights, weights);
    }
  }
}

TEST(StandardError, IsTheSpreadOfThePlaceboEffects) {
  const Output result = run_with({"method=sdid", "analyses.placebo.include_treated=false"}, {});
  Vector effects;
  for (const Output& unit : result["placebo"]["units"]) {
    if (unit["treated"] == false) effects.push_back(unit["average_effect"]);
  }
  const double error = std::sqrt(sample_variance(effects) * 0.9);
  EXPECT_NEAR(result["standard_error"]["value"], error, 1e-12);
  EXPECT_NEAR(result["standard_error"]["interval"][1], result["average_effect"].get<double>() + 1.96 * error, 1e-4);
}

}  // namespace
}  // namespace synthctl::testing
