#include <algorithm>
#include <cmath>
#include <functional>

#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

// u0 is treated from 2012, and u1 and u2 from 2010; z says so.
Simulated staggered_panel() {
  Simulated panel(3, 9, 16);
  for (Index cell = 0; cell < 144; ++cell) {
    const Index unit = cell / 16;
    panel.variables["z"](unit, cell % 16) = unit < 3 && cell % 16 >= (unit == 0 ? 12 : 10) ? 1 : 0;
  }
  return panel;
}

const std::string kByColumn = R"("unit": "unit", "time": "year", "outcome": "y", "treatment_column": "z",
    "predictors": ["a", {"variable": "y", "period": {"from": -3, "to": -1, "relative": true}}])";

Output run_alone(const std::string& unit, int start, const std::string& others = "") {
  return run_on(staggered_panel().csv(), kByColumn,
                {"treatment_column=null", "treated=" + unit, "treatment_start=" + std::to_string(start),
                 R"(donors.exclude=["u0", "u1", "u2")" + others + "]"});
}

TEST(SeveralTreated, EachUnitEqualsARunOfItsOwnAndTheAveragesFollow) {
  const Output result = run_on(staggered_panel().csv(), kByColumn, {R"(treated_weights={"u0": 2, "u1": 1, "u2": 1})"});
  const std::vector<Output> alone{run_alone("u0", 2012), run_alone("u1", 2010), run_alone("u2", 2010)};
  for (Index k = 0; k < 3; ++k) expect_same_estimate(result["treated_units"][k], alone[k]);
  const auto gap = [&](Index k, Index year) { return alone[k]["path"][year]["gap"].get<double>(); };
  const auto effect = [&](Index k) { return alone[k]["average_effect"].get<double>(); };
  EXPECT_NEAR(record_of(result["event_study"], "event_time", 1)["effect"],
              (2 * gap(0, 13) + gap(1, 11) + gap(2, 11)) / 4, 1e-12);
  EXPECT_EQ(record_of(result["event_study"], "event_time", 5)["units"], 2);
  EXPECT_NEAR(result["average_effect"], (8 * effect(0) + 6 * effect(1) + 6 * effect(2)) / 20, 1e-12);
}

TEST(SeveralTreated, DefaultPeriodsAreEachUnitsOwn) {
  const std::string data = staggered_panel().csv();
  const std::vector<Names> methods{
      {},
      {"method=decoupled", R"(outcome_model={"covariates": ["a", "b"]})"},
      {"method=unique-cv", R"(validation_period={"from": -3, "to": -1, "relative": true})"}};
  for (Names keys : methods) {
    keys.insert(keys.end(), {"period.from=2004", R"(predictors=["a", "b", "y"])"});
    const Output together = run_on(data, kByColumn, keys);
    keys.insert(keys.end(),
                {"treatment_column=null", "treated=u0", "treatment_start=2012", R"(donors.exclude=["u1", "u2"])"});
    const Output alone = run_on(data, kByColumn, keys);
    EXPECT_EQ(together["treated_units"][0]["balance"], alone["balance"]);
    expect_same_estimate(together["treated_units"][0], alone);
  }
}

TEST(SeveralTreated, AStartCountsEvenInAPeriodThatIsNotAnalysed) {
  const Output result = run_on(staggered_panel().csv(), kByColumn, {"period=[2005, 2006, 2007, 2014, 2015]"});
  EXPECT_EQ(column_of(result["treated_units"], "start"), (Vector{2012, 2010, 2010}));
}

TEST(SeveralTreated, AListSaysTheSameAsTheColumn) {
  const std::string data = staggered_panel().csv();
  for (const char* starts :
       {"treatment_start=[2010, 2012, 2010]", R"(treatment_start={"u0": 2012, "u1": 2010, "u2": 2010})"}) {
    EXPECT_EQ(
        run_on(data, kByColumn, {"treatment_column=null", R"(treated=["u2", "u0", "u1"])", starts})["event_study"],
        run_on(data, kByColumn)["event_study"]);
  }
}

TEST(SeveralTreated, TheIndependentSchemeCountsEveryAverageOfPlacebos) {
  const std::string data = staggered_panel().csv();
  const Output result = run_on(data, kByColumn, {"analyses.placebo.scheme=independent"});
  Vector early;
  Vector late;
  for (const char* unit : {"u3", "u4", "u5", "u6", "u7", "u8"}) {
    early.push_back(run_alone(unit, 2010)["average_effect"]);
    late.push_back(run_alone(unit, 2012)["average_effect"]);
  }
  double larger = 0;
  for (Index k = 0; k < 216; ++k) {
    larger += std::abs(4 * late[k % 6] + 6 * early[k / 6 % 6] + 6 * early[k / 36]) / 16 >=
                      std::abs(result["average_effect"].get<double>())
                  ? 1
                  : 0;
  }
  EXPECT_EQ(result["placebo"]["p_value"], (1 + larger) / 217);
  EXPECT_TRUE(mentions(warning(result, "many_treated"), {"3 treated units", "6 donors"}));
  const Output drawn =
      run_on(data, kByColumn, {"analyses.placebo.scheme=independent", "analyses.placebo.draws=200"})["placebo"];
  EXPECT_EQ(drawn["exhaustive"], false);
  EXPECT_NEAR(drawn["p_value"], (1 + larger) / 217, 0.11);  // three standard errors
}

TEST(SeveralTreated, DifferenceInDifferencesAtOneDateIsTheTextbookOne) {
  const Simulated panel = staggered_panel();
  Vector changes;
  for (Index i = 0; i < 9; ++i) {
    changes.push_back(mean(panel.variables.at("y").row(i).subspan(12)) -
                      mean(panel.variables.at("y").row(i).first(12)));
  }
  const Output result = run_on(panel.csv(), kSimulatedKeys, {"method=did", R"(treated=["u0", "u1"])"});
  EXPECT_NEAR(result["average_effect"], mean(Values(changes).first(2)) - mean(Values(changes).subspan(2)), 1e-12);
  const Output sdid = run_on(panel.csv(), kSimulatedKeys, {"method=sdid", R"(treated=["u0", "u1"])"});
  EXPECT_EQ(sdid["treated_units"][0]["donor_weights"], sdid["treated_units"][1]["donor_weights"]);
}

TEST(SeveralTreated, NamesTreatmentsThatCannotBeStudied) {
  const auto error_with = [](const std::function<void(Matrix&)>& change) {
    Simulated panel = staggered_panel();
    change(panel.variables["z"]);
    return error_of([&] { run_on(panel.csv(), kByColumn); });
  };
  EXPECT_TRUE(mentions(error_with([](Matrix& z) { z(1, 14) = 0; }), {"u1, 2014", "switches off"}));
  EXPECT_TRUE(mentions(error_with([](Matrix& z) { z(4, 3) = 0.5; }), {"u4, 2003", "0.5"}));
  EXPECT_TRUE(mentions(error_with([](Matrix& z) { std::ranges::fill(z.row(4), 1); }),
                       {"\"u4\"", "too few periods", "exclude"}));
  EXPECT_TRUE(mentions(error_with([](Matrix& z) { z = z.scaled(0); }), {"no unit is treated"}));
  EXPECT_TRUE(mentions(error_with([](Matrix& z) {
                         for (Index i = 0; i < 9; ++i) z(i, 15) = 1;
                       }),
                       {"no donor", "never treated"}));
}

}  // namespace
}  // namespace synthctl::testing
