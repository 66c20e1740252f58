#include <fmt/format.h>

#include <algorithm>

#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

// Each shortcut for large inputs, against the plain way to the same numbers.

TEST(Shortcuts, ScreenedDonorsChangeNoFit) {
  for (Index seed = 0; seed < 6; ++seed) {
    Simulated panel(seed, 460, 14);
    const Names keys{seed % 2 == 0 ? "demean=false" : "demean=true",
                     seed < 4 ? "fit_period=null" : "fit_period.from=2009"};
    const auto run = [&](Names more) {
      more.insert(more.end(), keys.begin(), keys.end());
      return run_on(panel.csv(), kSimulatedKeys, more);
    };
    const Output first = run({R"(donors.exclude=["u1"])"})["donor_weights"];
    const auto heaviest = std::stoul(std::max_element(first.begin(), first.end()).key().substr(1));
    panel.units.emplace_back("twin");
    for (auto& [name, values] : panel.variables) values.append_row(Matrix(values).row(heaviest));
    const Output screened = run({R"(treated=["u0", "u1"])"})["treated_units"][0];
    const Output whole = run({R"(donors.exclude=["u1"])"});
    expect_same_estimate(whole, screened, 1e-9);
    EXPECT_GT(screened["donor_weights"]["twin"], 0);
    EXPECT_EQ(screened["search"]["status"], "optimal");
  }
}

TEST(Shortcuts, TheRidgeOfALongSeriesIsChosenAsByLeavingEachPeriodOut) {
  const std::string data = Simulated(3, 6, 40).csv();
  const Names keys{"method=augmented", "treatment_start=2036"};
  const Output trial = run_on(data, kSimulatedKeys, keys)["augmented"]["lambda_trials"][6];
  Vector errors;
  for (Index t = 0; t < 36; ++t) {
    Names without = keys;
    without.insert(without.end(), {"lambda=" + trial["lambda"].dump(),
                                   fmt::format(R"(fit_period={{"to": 2035, "exclude": {}}})", 2000 + t)});
    errors.push_back(run_on(data, kSimulatedKeys, without)["path"][t]["gap"]);
  }
  EXPECT_NEAR(std::sqrt(trial["error"].get<double>()), root_mean_square(errors), 1e-9);
}

// For one treated unit, pooled is outcome-only with every refit made whole.
TEST(Shortcuts, ConformalInferenceOnALongSeriesEqualsWholeRefits) {
  for (const char* demean : {"demean=false", "demean=true"}) {
    const auto run = [&](const char* method) {
      return run_on(Simulated(5, 7, 60).csv(), kSimulatedKeys,
                    {method, demean, "treatment_start=2055", "analyses.conformal=true"})["conformal"];
    };
    const Output quick = run("method=outcome-only");
    const Output whole = run("method=pooled");
    EXPECT_EQ(quick["rank"], whole["rank"]);
    for (const char* key : {"p_value", "lower", "upper"})
      EXPECT_LT(largest_difference(column_of(quick["periods"], key), column_of(whole["periods"], key)), 1e-9) << key;
  }
}

TEST(Detail, BriefLeavesOutOnlyPathsAndZeroWeights) {
  const auto run = [](const char* detail) {
    Names keys{"analyses.stability.runs=3"};
    for (const char* name : {"placebo", "leave_one_out", "placebo_in_time", "sparse", "stability"})
      keys.push_back(fmt::format("analyses.{}.detail={}", name, detail));
    Output result = run_on(Simulated(2, 14, 16).csv(), kWithPredictors, keys);
    result.erase("spec");
    return result;
  };
  Output full = run("full");
  for (Output* refits : {&full["placebo"]["units"], &full["leave_one_out"], &full["placebo_in_time"], &full["sparse"],
                         &full["stability"]["runs"]}) {
    for (Output& refit : *refits) {
      EXPECT_EQ(refit.erase("path"), 1U);
      EXPECT_GT(std::erase_if(refit["donor_weights"].get_ref<Output::object_t&>(),
                              [](const auto& entry) { return entry.second == 0; }),
                0U);
    }
  }
  EXPECT_EQ(full, run("brief"));
}

}  // namespace
}  // namespace synthctl::testing
