#include <algorithm>

#include "support/studies.hpp"
#include "synthctl/synthctl.hpp"

namespace synthctl::testing {
namespace {

// The summary's second paragraph, after its title, on one line.
std::string headline(const std::string& name, const Names& overrides = {}) {
  const auto spec = Specification::from_file(source_path("tests/cases/inference/" + name + "/spec.json"), overrides);
  std::string text = run(spec, Dataset::read(spec)).summary();
  text.erase(0, text.find("\n\n") + 2);
  text.resize(text.find("\n\n"));
  std::ranges::replace(text, '\n', ' ');
  return text;
}

TEST(Diagnostics, AUnitBeyondAllDonorsIsDoubtedInTheHeadline) {
  for (const Names& overrides : {Names{}, Names{"treated=u00", R"(donors.exclude=["u01"])"}}) {
    EXPECT_TRUE(mentions(warning(run_case("inference/large-treated-no-effect/spec.json", overrides), "poor_fit"),
                         {"u00", "beyond all donors", "demean"}));
    const std::string text = headline("large-treated-no-effect", overrides);
    EXPECT_TRUE(mentions(text, {"But do not take that for an effect", "does not make the comparison credible"}));
    EXPECT_EQ(text.find("proved optimal"), std::string::npos);
  }
}

TEST(Diagnostics, ANegativeCounterfactualOfPositiveDataIsDoubted) {
  EXPECT_TRUE(mentions(warning(run_case("inference/negative-counterfactual/spec.json"), "impossible_counterfactual"),
                       {"-11.95"}));
  EXPECT_TRUE(mentions(headline("negative-counterfactual"), {"turns negative"}));
}

TEST(Diagnostics, AJointTestWithoutPowerStaysOutOfTheHeadline) {
  const std::string spec = "inference/conformal-long-post/spec.json";
  EXPECT_TRUE(mentions(warning(run_case(spec), "conformal_no_power"), {"18 periods after", "12 before"}));
  EXPECT_EQ(headline("conformal-long-post").find("p ="), std::string::npos);
  EXPECT_EQ(warning(run_case(spec, {"period.to=2018"}), "conformal_no_power"), "");
}

TEST(Diagnostics, TheFitOfSdidDependsOnNoName) {
  const std::string folder = "inference/sdid-fit-depends-on-names/";
  const Output result = run_case(folder + "spec.json");
  EXPECT_NEAR(result["search"]["rmspe"], result["pre_rmspe"], 1e-12);
  EXPECT_NEAR(run_case(folder + "spec.json", {"data=" + source_path("tests/cases/" + folder + "renamed.csv"),
                                              R"(treated=["Z", "B"])"})["search"]["rmspe"],
              result["pre_rmspe"], 1e-12);
}

TEST(Diagnostics, PredictorsThatSpoilTheFitOrGoUnusedAreNamed) {
  // u0 follows u1, but its predictor is that of u2, which lies far off.
  Simulated panel(2, 8, 16);
  for (Index t = 0; t < 16; ++t) {
    panel.variables["y"](0, t) = panel.variables["y"](1, t) + (t % 2 == 0 ? 0.01 : -0.01);
    panel.variables["y"](2, t) += 20;
    panel.variables["a"](0, t) = panel.variables["a"](2, t) = 100;
  }
  const Output plain = run_on(panel.csv(), kSimulatedKeys, {R"(predictors=["a"])", "method=outcome-only"});
  EXPECT_TRUE(mentions(warning(plain, "predictors_unused"), {R"("method": "standard")"}));
  EXPECT_TRUE(mentions(warning(run_on(panel.csv(), kSimulatedKeys, {R"(predictors=["a"])"}), "predictors_cost_fit"),
                       {rounded_text(plain["pre_rmspe"]), rounded_text(plain["average_effect"])}));

  for (Index t = 0; t < 16; ++t) panel.variables["b"](2, t) = panel.variables["c"](2, t) = 100;
  const Output unbalanced = run_on(panel.csv(), kSimulatedKeys,
                                   {R"(predictors=["a", "b", "c"])", R"(predictor_weights={"a": 1, "b": 0, "c": 0})"});
  EXPECT_TRUE(mentions(warning(unbalanced, "poor_balance"), {"2 of 3 predictors", "\"b\"", "\"c\""}));
}

}  // namespace
}  // namespace synthctl::testing
