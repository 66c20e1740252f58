#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

const Simulated kPanel(1, 8, 16);

// The panel with one cell's text changed. Unit i's year t is on line 2 + 16 i + t; the columns are a, b, c, y, z.
std::string with_cell(const std::string& data, Index unit, Index year, Index column, const std::string& text) {
  Names lines = split(data, '\n');
  Names cells = split(lines[1 + 16 * unit + year], ',');
  cells[2 + column] = text;
  lines[1 + 16 * unit + year] = join(cells, ",");
  return join(lines, "\n");
}

TEST(Design, ListsAllFaultsOfThePanelInOnePass) {
  std::string data = with_cell(with_cell(with_cell(kPanel.csv(), 1, 3, 3, ""), 2, 4, 0, "high"), 3, 5, 3, "-Inf");
  for (Index year = 0; year < 12; ++year) data = with_cell(data, 4, year, 1, "NA");
  data += "u5,2001.0,1,1,1,1,1\n";
  EXPECT_TRUE(
      mentions(error_of([&] { run_on(data, kWithPredictors); }),
               {"5 faults", "u1, 2003 (line 21): the outcome \"y\" is missing", "u2, 2004 (line 38): \"a\" is \"high\"",
                "u3, 2005 (line 55): \"y\" is infinite", "u4, 2000 (line 66): the predictor \"b\" has no value",
                "u5, 2001 (line 130): a duplicate of line 83", "incomplete_donors"}));
  for (Index cell = 0; cell < 40; ++cell) data = with_cell(data, cell / 10, cell % 10, 2, "x");
  EXPECT_TRUE(mentions(error_of([&] { run_on(data, kWithPredictors); }), {"45 faults", "and 25 more"}));
}

TEST(Design, FaultsOutsideTheCellsInUseDoNotMatter) {
  const Names narrow{R"(period={"to": 2014})", R"(donors.exclude=["u7"])"};
  const std::string data =
      with_cell(with_cell(with_cell(kPanel.csv(), 1, 15, 3, ""), 7, 2, 3, "x"), 2, 13, 0, "x") + "u7,2001,1,1,1,1,1\n";
  EXPECT_EQ(run_on(data, kWithPredictors, narrow), run_on(kPanel.csv(), kWithPredictors, narrow));
}

TEST(Design, IncompleteDonorsAreDroppedOnlyOnRequest) {
  const Output dropped = run_on(with_cell(kPanel.csv(), 3, 2, 3, ""), kWithPredictors, {"incomplete_donors=drop"});
  EXPECT_TRUE(mentions(warning(dropped, "donor_dropped"), {"\"u3\"", "2002"}));
  expect_same_estimate(dropped, run_on(kPanel.csv(), kWithPredictors, {R"(donors.exclude=["u3"])"}));
  for (const std::string& data : {with_cell(kPanel.csv(), 0, 2, 3, ""), with_cell(kPanel.csv(), 3, 2, 3, "x")}) {
    EXPECT_TRUE(mentions(error_of([&] { run_on(data, kWithPredictors, {"incomplete_donors=drop"}); }), {"2002"}));
  }
}

TEST(Design, NamesWhatTheSpecAsksForAndTheDataLack) {
  const std::vector<std::pair<Names, Names>> cases{
      {{"treated=uu0", "outcome=yy"}, {"2 faults", "no unit \"uu0\"", "Did you mean \"u0\"", "no column \"yy\""}},
      {{"treatment_start=2020"}, {"2020 is outside the data", "2000 to 2015"}},
      {{"treatment_start=2010.5"}, {"nearest are 2010 and 2011"}},
      {{"treatment_start=2001"}, {"too few periods"}},
      {{"period.to=2011"}, {"analysed periods end in 2011"}},
      {{R"(fit_period={"from": 2005, "to": 2003})"}, {"fit_period", "ends before it starts"}},
      {{"fit_period=2013"}, {"no analysed period before"}},
      {{"predictors.1.period=1990"}, {"predictors.a.period", "no period 1990"}},
      {{R"(period={"from": -1e9, "relative": true})"}, {"relative period"}},
      {{R"(donors=["u0", "u1"])"}, {"\"u0\", which is treated"}},
      {{R"(donors=["u1", "U1"])"}, {"twice"}},
      {{"donors=[]"}, {"no donor"}},
      {{R"(predictors=["a", "a"])"}, {"two predictors are named"}},
      {{R"(predictor_weights={"y": 1, "a": 1, "b": 1})"}, {"lacks \"c\""}},
      {{"method=unique-cv", R"(validation_period={"from": 2004, "to": 2011})", "predictors.1.period=2005"},
       {"\"a\" has no data for training"}},
      {{"analyses.placebo_in_time.start=2012"}, {"before the true start"}},
  };
  for (const auto& each : cases) {
    EXPECT_TRUE(mentions(error_of([&] { run_on(kPanel.csv(), kWithPredictors, each.first); }), each.second));
  }
}

TEST(Design, AggregatesSkipMissingValues) {
  const Output result = run_on(
      "unit,year,y,a\nA,1,1,9\nA,2,2,\nA,3,3,1\nA,4,4,2\nA,5,9,0\nB,1,2,1\nB,2,3,\nB,3,5,0\nB,4,3,0\nB,5,1,0\n",
      R"("unit": "unit", "time": "year", "outcome": "y", "treated": "A", "treatment_start": 5, "predictors": ["a",
      {"variable": "a", "aggregate": "median"}, {"variable": "a", "aggregate": "sum"}, {"variable": "a", "aggregate": "min"},
      {"variable": "a", "aggregate": "max"}, {"variable": "a", "aggregate": "each"}, {"variable": "y", "period": [1, 4]}, {"variable": "y", "period": 2}])");
  EXPECT_EQ(column_of(result["balance"], "treated"), (Vector{4, 2, 12, 1, 9, 9, 1, 2, 2.5, 2}));
  EXPECT_EQ(result["balance"][1]["predictor"], "a_1_4_median");
  EXPECT_EQ(result["balance"][6]["predictor"], "a_3");
  EXPECT_EQ(result["balance"][9]["predictor"], "y_2");
}

TEST(Design, AConstantPredictorIsDroppedByName) {
  Simulated panel = kPanel;
  for (Index cell = 0; cell < 128; ++cell) panel.variables["c"](cell / 16, cell % 16) = 0.1;
  const std::string data = with_cell(panel.csv(), 2, 3, 2, "");  // its mean then differs in the last bit
  const Output result = run_on(data, kWithPredictors);
  EXPECT_TRUE(mentions(warning(result, "constant_predictor"), {"\"c\""}));
  expect_same_estimate(result, run_on(data, kWithPredictors, {R"(predictors=["y", "a", "b"])"}));
  expect_same_estimate(
      result, run_on(data, kWithPredictors, {"predictor_weights=" + result["predictor_weights"].dump()}), 1e-5);
  EXPECT_TRUE(mentions(error_of([&] { run_on(data, kWithPredictors, {R"(predictors=["c"])"}); }),
                       {"every predictor is constant"}));
}

TEST(Design, TrainingMovesBackByTheValidationPeriodsLength) {
  const Names method = method_overrides().at("unique-cv");
  const Output result = run_on(kPanel.csv(), kWithPredictors, method);
  EXPECT_EQ(result["spec"]["predictors"][1]["training"]["period"], Output({{"from", 2002}, {"to", 2006}}));
  EXPECT_EQ(warning(result, "training_overlap"), "");
  Names longer = method;
  longer.emplace_back(R"(predictors.1.training.period=[2006, 2007])");
  EXPECT_TRUE(mentions(warning(run_on(kPanel.csv(), kWithPredictors, longer), "training_overlap"), {"\"a\""}));
}

TEST(Design, WarnsOfPredictorsThatAreCollinearOnlyUpToRounding) {
  Simulated panel = kPanel;
  panel.variables["c"] = panel.variables["a"].scaled(-3);
  EXPECT_EQ(warning(run_on(panel.csv(), kWithPredictors), "nearly_collinear"), "");
  for (double& value : panel.variables["c"].row(3)) value += 1e-7;
  EXPECT_NE(warning(run_on(panel.csv(), kWithPredictors), "nearly_collinear"), "");
}

TEST(Design, WarnsOfCodesAndGroupsAmongTheData) {
  Simulated panel = kPanel;
  panel.units[2] = "Euro area";
  const Output result = run_on(with_cell(panel.csv(), 3, 4, 0, "-999"), kWithPredictors);
  EXPECT_TRUE(mentions(warning(result, "missing_code"), {"u3, 2004", "\"a\" is -999"}));
  EXPECT_TRUE(mentions(warning(result, "total_as_donor"), {"Euro area"}));
}

TEST(Design, WarnsOfPeriodsThatAreNotAsAsked) {
  EXPECT_TRUE(
      mentions(warning(run_on(kPanel.csv(), kWithPredictors, {"predictors.1.period.from=1901"}), "period_clipped"),
               {"predictors.a.period", "1901"}));
  EXPECT_TRUE(mentions(
      warning(run_on(kPanel.csv(), kWithPredictors, {R"(predictors.1.period={"at": [-25, -1], "relative": true})"}),
              "period_clipped"),
      {"-25"}));
  std::string data = kPanel.csv();
  for (Index unit = 0; unit < 8; ++unit) data = with_cell(data, unit, 5, 3, "");
  const Output result = run_on(data, kWithPredictors);
  EXPECT_TRUE(mentions(warning(result, "periods_skipped"), {"2005"}));
  EXPECT_EQ(result["path"].size(), 15U);
}

}  // namespace
}  // namespace synthctl::testing
