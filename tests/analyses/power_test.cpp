#include <fmt/format.h>

#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

const Simulated kLongPanel(11, 12, 30);
const std::string kKeys = R"("unit": "unit", "time": "year", "outcome": "y", "treatment_start": 2026)";

// The definition: each window as a study of its own, on data with the effect in them.
double power_by_hand(const std::string& test, const std::string& treated, Index units, double percent) {
  double rejected = 0;
  for (Index start = 19; start < 23; ++start) {
    Simulated panel = kLongPanel;
    for (Index i = 0; i < units; ++i) {
      for (Index t = start; t < 30; ++t) panel.variables["y"](i, t) *= 1 + percent / 100;
    }
    const Output result = run_on(panel.csv(), kKeys,
                                 {treated, fmt::format("treatment_start={}", 2000 + start),
                                  fmt::format("period.to={}", 2003 + start), "analyses." + test + "=true"});
    rejected += result[test]["p_value"] <= 0.2 + 1e-12 ? 1 : 0;
  }
  return rejected / 4;
}

TEST(Power, EqualsRunningTheTestOnEachWindow) {
  for (const char* test : {"placebo", "conformal", "t_test"}) {
    for (const auto& [treated, units] : {std::pair{"treated=u0", 1U}, {R"(treated=["u0", "u1"])", 2U}}) {
      const Output power = run_on(
          kLongPanel.csv(), kKeys,
          {treated,
           fmt::format(R"(analyses.power={{"test": "{}", "windows": 4, "alpha": 0.2, "effects": [-4, 1, 2, 3, 30]}})",
                       test)})["power"];
      ASSERT_EQ(power["curve"].size(), 6U);
      for (const Output& point : power["curve"])
        EXPECT_EQ(point["power"], power_by_hand(test, treated, units, point["effect"])) << test << treated << point;
      EXPECT_EQ(power["false_positive_rate"], record_of(power["curve"], "effect", 0)["power"]);
    }
  }
}

TEST(Power, IsTheSameBeforeTheTreatmentHasBegun) {
  for (const auto& [name, method] : method_overrides()) {
    Names overrides = method;
    overrides.insert(overrides.end(), {"treatment_start=2026", R"(analyses={"power": {"length": 4, "windows": 2}})"});
    const Output after = run_on(kLongPanel.csv(), kWithPredictors, overrides);
    overrides.emplace_back(R"(where={"year": {"to": 2025}})");
    const Output before = run_on(kLongPanel.csv(), kWithPredictors, overrides);
    EXPECT_EQ(before["power"], after["power"]) << name;
    EXPECT_TRUE(before["power"].is_object()) << name;
    for (const char* key : {"average_effect", "cumulative_effect", "percent_effect", "rmspe_ratio"})
      EXPECT_TRUE(before[key].is_null()) << name << key;
  }
}

TEST(Power, SaysWhatItCannotDo) {
  const auto run = [](Names overrides) {
    overrides.insert(overrides.begin(), {"treated=u0", "analyses.power={}"});
    return run_on(kLongPanel.csv(), kKeys, overrides);
  };
  const Output hopeless = run({"analyses.power.alpha=0.05"});
  EXPECT_TRUE(mentions(warning(hopeless, "alpha_not_attainable"), {"0.083"}));
  EXPECT_TRUE(hopeless["power"]["minimum_detectable_effect"].is_null());
  EXPECT_TRUE(mentions(warning(run({"analyses.power.length=25"}), "not_applicable"), {"shorter"}));
  EXPECT_TRUE(mentions(error_of([&] { run({"treatment_start=2030"}); }), {"power.length"}));
  EXPECT_TRUE(mentions(error_of([&] {
                         run({"treatment_start=2030", "analyses.power=false"});
                       }),
                       {"outside the data", "power"}));
}

TEST(Power, KeepsTheDistanceToComingStarts) {
  for (const Names& plan : {Names{"treated=u0", "treatment_start=2027", "anticipation=2"},
                            Names{R"(treated=["u0", "u1"])", "treatment_start=[2024, 2028]"}}) {
    Names keys = plan;
    keys.insert(keys.end(), {R"(analyses={"power": {"length": 2, "windows": 3}})", "period.to=2023"});
    const Output known = run_on(kLongPanel.csv(), kKeys, keys);
    keys.emplace_back(R"(where={"year": {"to": 2023}})");
    const Output planned = run_on(kLongPanel.csv(), kKeys, keys);
    EXPECT_TRUE(planned["power"].is_object());
    EXPECT_EQ(planned["power"], known["power"]);
  }
}

TEST(Power, SaysWhenNoEffectIsLargeEnough) {
  // u1 is half u0, so as a placebo it fits far better than u0 does, and takes half its effect.
  Simulated panel = kLongPanel;
  Matrix& y = panel.variables["y"];
  for (Index t = 0; t < 30; ++t) {
    y(0, t) += 50;
    y(1, t) = (y(0, t) + y(2, t)) / 2 + 0.01 * panel.variables["a"](1, t);
  }
  Names keys{"treated=u0", R"(analyses.power={"windows": 10, "alpha": 0.1})"};
  EXPECT_TRUE(mentions(warning(run_on(panel.csv(), kKeys, keys), "power_levels_off"), {"include_treated"}));
  keys.emplace_back("analyses.placebo.include_treated=false");
  EXPECT_TRUE(run_on(panel.csv(), kKeys, keys)["power"]["minimum_detectable_effect"].is_number());
}

TEST(Power, FitsOnAllTheDataHoweverFarOffTheStartIs) {
  const auto power = [](const char* start) {
    return run_on(kLongPanel.csv(), kWithPredictors,
                  {start, R"(analyses={"power": {"length": 3, "windows": 4}})"})["power"];
  };
  EXPECT_EQ(power("treatment_start=2030")["windows"], 4);
  EXPECT_EQ(power("treatment_start=2070"), power("treatment_start=2030"));
}

}  // namespace
}  // namespace synthctl::testing
