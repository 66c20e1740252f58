#include <algorithm>
#include <cmath>

#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

using AlmostOptimal = OutsidePanels;

TEST_F(AlmostOptimal, RangesHoldWhatALocalSearchFoundAndTheirEndsAreAttained) {
  const Names lines = split(trim(read_file(source_path("tests/reference/near-optimal.csv"))), '\n');
  for (Index i = 1; i < lines.size(); ++i) {
    const Names cells = split(lines[i], ',');
    if (cells.size() < 5) continue;
    SCOPED_TRACE(lines[i]);
    const Output result = run_config(cells[0], {"analyses.near_optimal.tolerances=" + cells[1]});
    const Output& range = result["near_optimal"][0];
    const double size = std::abs(std::stod(cells[2]));
    EXPECT_EQ(range["status"], "optimal");
    EXPECT_EQ(range["gap_ranges"], "exact");
    EXPECT_LE(range["average_effect"][0], std::stod(cells[3]) + 1e-6 * size);
    EXPECT_GE(range["average_effect"][1], std::stod(cells[4]) - 1e-6 * size);
    for (const Index end : {0U, 1U}) {
      const Output fresh =
          run_config(cells[0], {"predictor_weights=" + range["attained_by"][end]["predictor_weights"].dump()});
      EXPECT_NEAR(fresh["average_effect"], range["average_effect"][end], 1e-5 * size);
      EXPECT_LE(fresh["search"]["rmspe"], result["search"]["rmspe"].get<double>() * (1 + std::stod(cells[1]) + 1e-5));
      for (const Output& gap : range["gaps"]) {
        const double own = record_of(fresh["path"], "time", gap["time"])["gap"];
        EXPECT_TRUE(gap["min"] <= own + 1e-4 * size && own - 1e-4 * size <= gap["max"]);
      }
    }
  }
}

TEST(NearOptimal, IsTheEstimateAtToleranceZeroAndGrowsFromThere) {
  for (const char* method : {"standard", "outcome-only", "demeaned", "floor", "outcomes"}) {
    Names overrides = method_overrides().at(method);
    overrides.emplace_back("analyses.near_optimal.tolerances=[0.2, 0, 0.01]");
    const Output result = run_on(Simulated(3, 9, 16).csv(), kWithPredictors, overrides);
    const auto end = [&](Index k, Index side) {
      return result["near_optimal"][k]["average_effect"][side].get<double>();
    };
    for (const Index side : {0U, 1U}) EXPECT_NEAR(end(1, side), result["average_effect"], 1e-12) << method;
    EXPECT_TRUE(end(0, 0) < end(2, 0) && end(2, 0) < end(1, 0) && end(1, 1) < end(2, 1) && end(2, 1) < end(0, 1))
        << method;
  }
}

// With two donors, |Zw| = radius is a quadratic in the one free weight.
TEST(NearOptimal, EqualsTheClosedFormForTwoDonors) {
  const std::string data = "unit,year,y\nt,1,0\nt,2,0\nt,3,0\na,1,1\na,2,1\na,3,10\nb,1,-1\nb,2,1\nb,3,-30\n";
  const Output range =
      run_on(data, R"("unit": "unit", "time": "year", "outcome": "y", "treated": "t", "treatment_start": 3)",
             {"analyses.near_optimal.tolerances=0.1"})["near_optimal"][0];
  const double reach = 20 * std::sqrt(1.1 * 1.1 - 1);
  EXPECT_NEAR(range["average_effect"][0], 10 - reach, 1e-8);
  EXPECT_NEAR(range["average_effect"][1], 10 + reach, 1e-8);
  EXPECT_NEAR(range["gaps"][0]["max"], 10 + reach, 1e-6);
}

TEST_F(AlmostOptimal, ASearchThatIsCutShortGivesOuterBounds) {
  const Output whole = run_config("germany-standard", {"analyses.near_optimal.tolerances=0.1"})["near_optimal"][0];
  const Output result = run_config("germany-standard", {"analyses.near_optimal.tolerances=0.1", "search.node_limit=1"});
  const Output& cut = result["near_optimal"][0];
  EXPECT_EQ(cut["status"], "limit");
  EXPECT_LE(cut["outer_bounds"][0], whole["average_effect"][0]);
  EXPECT_GE(cut["outer_bounds"][1], whole["average_effect"][1]);
  EXPECT_NE(warning(result, "refit_unproved"), "");
}

using Audit = OutsidePanels;

TEST_F(Audit, GivesThePublishedFitOfCaliforniaAndPredictorWeightsThatReproduceIt) {
  const Output audit = run_config("california-audit")["audit"];
  EXPECT_NEAR(audit["rmspe"], 1.7576, 5e-5);
  EXPECT_NEAR(audit["excess"], 1.7576 / 1.754042 - 1, 5e-5);
  ASSERT_EQ(audit["attainable"], true);
  const Output fresh = run_config("california", {"predictor_weights=" + audit["predictor_weights"].dump()});
  EXPECT_NEAR(fresh["donor_weights"]["Utah"], 0.334, 5.01e-4);
  EXPECT_NEAR(fresh["donor_weights"]["Colorado"], 0.164, 5.01e-4);
}

TEST_F(Audit, FindsThatNoPredictorWeightsGiveTheBestOutcomeFit) {
  const Output free = run_config("california", {"method=outcome-only"});
  const Output audit =
      run_config("california", {"analyses.audit.donor_weights=" + free["donor_weights"].dump()})["audit"];
  EXPECT_EQ(audit["attainable"], false);
  EXPECT_LT(audit["excess"], 0);
  EXPECT_NEAR(audit["average_effect"], free["average_effect"], 1e-9);
}

TEST(AuditInput, IsExplainedWhenItIsWrong) {
  const auto error = [](const std::string& weights) {
    return error_of([&] { run_config("finland", {"analyses.audit.donor_weights=" + weights}); });
  };
  EXPECT_TRUE(mentions(error(R"({"Japn": 1})"), {"Japan"}));
  EXPECT_TRUE(mentions(error(R"({"Finland": 1})"), {"no donor"}));
  EXPECT_TRUE(mentions(error(R"({"Japan": 0.6, "Belgium": 0.1})"), {"sum to 0.7"}));
  EXPECT_TRUE(mentions(error("{}"), {"audit needs"}));
}

TEST(Stability, RoundingMovesTheEffectInProportionToTheLastDigit) {
  const auto largest_move = [](double scale, const Names& overrides) {
    Simulated panel(5, 8, 16);
    for (auto& [name, values] : panel.variables) {
      for (Index i = 0; i < values.rows(); ++i) {
        for (double& value : values.row(i)) value = std::round(value * scale) / scale;
      }
    }
    return run_on(panel.csv(), kSimulatedKeys + R"(, "analyses": {"stability": {"rounding": true, "runs": 400}})",
                  overrides)["stability"];
  };
  // Under did the effect is a fixed sum of cells, each uniform within its digit.
  const double variance = (1.0 / 12 + 1.0 / 4) * (1 + 1.0 / 7) / 12;
  for (const double scale : {1e2, 1e5})
    EXPECT_NEAR(largest_move(scale, {"method=did"})["average_effect"]["sd"].get<double>() * scale, std::sqrt(variance),
                0.02);
  const Output logs = largest_move(1e2, {R"(outcome={"variable": "y", "transform": "log"})"});
  EXPECT_GT(logs["largest_move"], 1e-5);
  EXPECT_LT(logs["largest_move"], 1e-3);
}

}  // namespace
}  // namespace synthctl::testing
