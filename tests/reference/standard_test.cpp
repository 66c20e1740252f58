// The figures here come from an independent calculation by the definitions, and from the published studies.
#include <algorithm>

#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

using Standard = OutsidePanels;

struct Optimum {
  std::string spec;
  std::string unit;
  double rmspe;
  double donors_used;
  double matched_exactly;
  double mscmt_rmspe;
};

std::map<std::string, std::vector<Optimum>> read_optima() {
  std::map<std::string, std::vector<Optimum>> optima;
  for (const std::string& line : split(read_file(source_path("tests/reference/optima.csv")), '\n')) {
    const Names cells = split(line, ',');
    if (cells.size() < 6 || cells[0] == "spec") continue;
    optima[cells[0]].push_back(
        {cells[0], cells[1], std::stod(cells[2]), std::stod(cells[3]), std::stod(cells[4]), std::stod(cells[5])});
  }
  return optima;
}

TEST_F(Standard, AllKnownOptimaAreProved) {
  Index count = 0;
  for (const auto& [spec, rows] : read_optima()) {
    const Output units = run_config(spec, {"analyses.placebo=true"}, 2)["placebo"]["units"];
    for (const Optimum& row : rows) {
      SCOPED_TRACE(spec + " " + row.unit);
      const Output fit = record_of(units, "unit", row.unit);
      EXPECT_EQ(fit["search"]["status"], "optimal");
      EXPECT_NEAR(fit["search"]["rmspe"], row.rmspe, 1e-6 * row.rmspe);
      const Output& weights =
          fit.contains("cross_validation") ? fit["cross_validation"]["training_weights"] : fit["donor_weights"];
      EXPECT_EQ(std::ranges::count_if(weights, [](double weight) { return weight > 0; }), row.donors_used);
      EXPECT_EQ(fit["matched_exactly"].size(), row.matched_exactly);
      ++count;
    }
  }
  EXPECT_EQ(count, 191U);
}

TEST_F(Standard, TheLinearProgramsSucceedOnAllKnownProblems) {
  for (const auto& [spec, rows] : read_optima()) {
    // Without cross-validation, the fit period serves as both training and validation.
    Output keys = run_config(spec)["spec"];
    const Names fit = keys.contains("fit_period")
                          ? Names{"validation_period=" + keys["fit_period"].dump(), "fit_period=null"}
                          : Names{};
    for (Output& predictor : keys["predictors"]) {
      if (!fit.empty()) predictor["training"]["period"] = predictor["period"];
    }
    for (const char* method : {"method=adh-cv", "method=unique-cv"}) {
      Names overrides{method, "predictors=" + keys["predictors"].dump(),
                      R"(analyses={"placebo": {}, "ambiguity": {"samples": 5}})"};
      overrides.insert(overrides.end(), fit.begin(), fit.end());
      const Output units = run_config(spec, overrides, 2)["placebo"]["units"];
      for (const Optimum& row : rows) {
        const Output unit = record_of(units, "unit", row.unit);
        EXPECT_EQ(unit["search"]["status"], "optimal") << spec << " " << row.unit;
        EXPECT_NEAR(unit["search"]["rmspe"], row.rmspe, 1e-6 * row.rmspe);
        EXPECT_EQ(warning(unit, "choice_not_applied") + warning(unit, "check_failed"), "") << spec << " " << row.unit;
      }
    }
  }
}

TEST_F(Standard, UnderAFloorEveryFitIsProvedAndNoneIsWorseThanMscmts) {
  Index count = 0;
  for (const auto& [spec, rows] : read_optima()) {
    std::map<std::string, double> at_lower_floor;
    for (const Optimum& row : rows) at_lower_floor[row.unit] = row.rmspe;
    for (const std::string floor : {"1e-8", "1e-4", "1e-2"}) {
      if (spec == "texas" && floor != "1e-8") continue;
      const Output units = run_config(spec, {"analyses.placebo=true", "weight_floor=" + floor}, 2)["placebo"]["units"];
      for (const Optimum& row : rows) {
        SCOPED_TRACE(spec + " " + row.unit + " " + floor);
        const Output search = record_of(units, "unit", row.unit)["search"];
        EXPECT_EQ(search["status"], "optimal");
        EXPECT_GE(search["lower_bound"], at_lower_floor[row.unit] * (1 - 1e-6));
        at_lower_floor[row.unit] = search["rmspe"];
        if (floor != "1e-8") continue;
        EXPECT_LE(search["rmspe"], row.mscmt_rmspe * (1 + 1e-6));
        ++count;
      }
    }
  }
  EXPECT_EQ(count, 191U);
}

TEST_F(Standard, TheKnownOptimaUnderAFloorAreMatched) {
  Index count = 0;
  for (const std::string& line : split(read_file(source_path("tests/reference/floor-optima.csv")), '\n')) {
    const Names cells = split(line, ',');
    if (cells.size() < 4 || cells[0] == "spec") continue;
    const Output search = run_config(cells[0], {"weight_floor=" + cells[1], "treated=" + cells[2]})["search"];
    EXPECT_EQ(search["status"], "optimal") << line;
    EXPECT_NEAR(search["rmspe"], std::stod(cells[3]), 2e-5 * std::stod(cells[3])) << line;
    ++count;
  }
  EXPECT_EQ(count, 28U);
}

TEST_F(Standard, Germany) {
  const Output result = run_config("germany-standard", {"analyses.placebo=true"});
  expect_weights(
      result["donor_weights"],
      {{"Austria", .6262}, {"USA", .1601}, {"Switzerland", .1299}, {"Japan", .0684}, {"Netherlands", .0153}});
  EXPECT_NEAR(result["search"]["rmspe"], 85.56035, 1e-5);
  EXPECT_NEAR(result["rmspe_ratio"], 14.822, 1e-3);
  EXPECT_EQ(result["matched_exactly"], Output({"schooling", "invest"}));
  EXPECT_TRUE(mentions(warning(result, "uses_treated_periods"), {"1990", "fit_period"}));
  EXPECT_EQ(result["placebo"]["rank"], 1);
  EXPECT_EQ(result["placebo"]["p_value"], 1.0 / 17);
  EXPECT_EQ(result["placebo"]["units"][1]["unit"], "Norway");
  EXPECT_NEAR(result["placebo"]["units"][1]["rmspe_ratio"], 12.755, 1e-3);

  const Output without = run_config("germany-standard", {"analyses.placebo=true", R"(donors.exclude=["USA"])"});
  EXPECT_NEAR(without["rmspe_ratio"], 8.25, 1e-2);
  EXPECT_NEAR(record_of(without["placebo"]["units"], "unit", "Norway")["rmspe_ratio"], 12.76, 1e-2);
}

TEST_F(Standard, California) {
  const Output result = run_config("california", {"analyses.placebo=true"});
  expect_weights(result["donor_weights"],
                 {{"Utah", .3351}, {"Nevada", .2356}, {"Montana", .2019}, {"Colorado", .1595}, {"Connecticut", .0679}});
  EXPECT_NEAR(result["search"]["rmspe"], 1.754042, 1e-6);
  EXPECT_NEAR(result["rmspe_ratio"], 11.360, 1e-3);
  EXPECT_EQ(result["placebo"]["p_value"], 1.0 / 39);
  expect_weights(run_config("california", {"predictor_weights=equal"})["donor_weights"],
                 {{"Colorado", .6256}, {"Connecticut", .2780}, {"Texas", .0646}, {"Utah", .0318}});
  expect_weights(run_config("california", {"predictor_weights=regression"})["donor_weights"],
                 {{"Colorado", .3557}, {"Utah", .3443}, {"Nevada", .2175}, {"Connecticut", .0826}});
}

TEST_F(Standard, BasqueAndTexas) {
  const Output basque = run_config("basque");
  expect_weights(basque["donor_weights"],
                 {{"Cataluna", .6328}, {"Baleares (Islas)", .2193}, {"Madrid (Comunidad De)", .1479}});
  EXPECT_NEAR(basque["search"]["rmspe"], 0.06546809, 1e-8);
  const Output texas = run_config("texas");
  expect_weights(texas["donor_weights"], {{"Florida", .3753}, {"New York", .3638}, {"Illinois", .2609}});
  EXPECT_NEAR(texas["search"]["rmspe"], 838.8027, 1e-4);
}

TEST(ShippedPanels, Finland) {
  const Output result = run_config("finland", {"analyses.placebo=true"});
  expect_weights(result["donor_weights"],
                 {{"Japan", .6620}, {"New Zealand", .2555}, {"Belgium", .0449}, {"Portugal", .0376}});
  EXPECT_NEAR(result["search"]["rmspe"], 566.803, 1e-3);
  EXPECT_NEAR(result["average_effect"], -2219.4, 0.1);
  EXPECT_EQ(result["placebo"]["p_value"], 1.0 / 17);
}

TEST(ShippedPanels, CategoriesNeedTheStrictTest) {
  const Output result = run_config("categories");
  expect_weights(result["donor_weights"], {{"unitG", .8529}, {"unitC", .0843}, {"unitF", .0628}});
  EXPECT_NEAR(result["search"]["rmspe"], 1.397777, 1e-6);
  EXPECT_EQ(result["search"]["status"], "optimal");
}

TEST_F(Standard, GermanyWithThePublishedWeights) {
  const Output result = run_config("germany-published-weights", {R"(analyses=["sparse", "regression_weights"])"});
  expect_weights(
      result["donor_weights"],
      {{"Austria", .4145}, {"USA", .2203}, {"Japan", .1589}, {"Switzerland", .1091}, {"Netherlands", .0972}});
  EXPECT_EQ(result["search"]["status"], "fixed");
  EXPECT_NEAR(result["rmspe_ratio"], 16.18, 1e-2);
  EXPECT_NEAR(result["average_effect"], -1585.7, 0.1);
  const auto sparse = [&](int size) { return record_of(result["sparse"], "size", size)["donor_weights"]; };
  expect_weights(sparse(4), {{"Austria", .5632}, {"USA", .2159}, {"Japan", .1250}, {"Switzerland", .0958}});
  expect_weights(sparse(3), {{"Austria", .5896}, {"USA", .2615}, {"Japan", .1490}});
  expect_weights(sparse(2), {{"Austria", .7623}, {"USA", .2377}});
  expect_weights(sparse(1), {{"Austria", 1}});
  for (const auto& [unit, weight] : Expected{{"Austria", .2590},
                                             {"Japan", .1871},
                                             {"USA", .1305},
                                             {"Greece", -.0857},
                                             {"Portugal", -.0815},
                                             {"Italy", -.0475}}) {
    EXPECT_NEAR(result["regression_weights"][unit], weight, 1e-4) << unit;
  }
}

TEST_F(Standard, TheStataFileGivesTheSameEstimates) {
  for (const char* spec : {"germany-standard", "germany-unique-cv"}) {
    expect_same_estimate(run_config(spec), run_config(spec, {"data=" + outside_panel("repgermany.dta")}), 1e-5);
  }
}

}  // namespace
}  // namespace synthctl::testing
