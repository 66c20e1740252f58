#include "analyses/placebo/placebo.hpp"
#include "spec/grid.hpp"
#include "spec/spec_json.hpp"
#include "support/studies.hpp"

namespace synthctl::testing {
namespace {

SpecDocument document_with(const Names& assignments) {
  SpecDocument document = SpecDocument::from_text(R"({"data": "p.csv", )" + kWithPredictors + "}", "s.json", "");
  SpecOverrides{{}, assignments, {}}.apply(document);
  return document;
}

TEST(Spec, NamesTheKeyAndTheWayOut) {
  const std::vector<std::pair<std::string, Names>> cases{
      {"treatmentstart=1", {"s.json", "unknown key \"treatmentstart\"", "\"treatment_start\""}},
      {"search.node_limt=1", {"\"search.node_limt\"", "\"node_limit\""}},
      {"search.node_limit=1.5", {"search.node_limit", "whole number"}},
      {"search.node_limit=0", {"at least 1"}},
      {"search.seed=1e30", {"search.seed", "at most"}},
      {"method=uniquecv", {"\"unique-cv\""}},
      {"method=unique-cv", {"validation_period"}},
      {"method=decoupled", {"outcome_model"}},
      {"predictors.1.agregate=sum", {"predictors.1.agregate", "\"aggregate\""}},
      {"predictors.9=a", {"not a position", "list of 4"}},
      {R"(predictors=[{"period": 1}])", {"predictors.0.variable", "missing"}},
      {"predictor_weights.a=-1", {"predictor_weights.a", "at least 0"}},
      {"predictor_weights.a=0", {"all zero"}},
      {"weight_floor=2", {"weight_floor", "at most 1"}},
      {"analyses.placebos=true", {"\"placebo\""}},
      {"analyses.placebo.level=95", {"level", "below 1"}},
      {"analyses.regression_weights.x=1", {"no options"}},
      {"outcome=null", {"lacks \"outcome\""}},
      {"treatment_column=d", {"treatment_column", "takes the place"}},
      {"treatment_start=[1, 2]", {"2 periods for 1 treated unit"}},
      {"period=[]", {"at least one"}},
      {"read.decimal=;", {"read.decimal"}},
      {"grid.method=[1]", {"synthctl batch"}},
      {"labels.figures.gaps.title=x", {"no figure \"gaps\"", "\"gap\""}},
      {"nothing", {"KEY=VALUE"}},
      {"donors=[a]", {"--set donors", "not valid JSON"}},
  };
  for (const auto& each : cases) {
    EXPECT_TRUE(mentions(error_of([&] { parse_spec(document_with({each.first})); }), each.second));
  }
}

TEST(Spec, RefusesBrokenJson) {
  const std::vector<std::pair<std::string, Names>> cases{
      {R"({"unit": 1, "search": {"seed": 1, "seed": 2}})", {"\"seed\" is repeated"}},
      {"{\n\"unit\": 1,\n}", {"line 3", "comma"}},
      {"{“unit”: 1}", {"straight quotation marks"}},
      {"[1]", {"JSON object"}},
      {R"({"lambda": 1e999})", {"overflow"}},
      {std::string(100'000, '['), {"nested deeper"}},
  };
  for (const auto& each : cases) {
    EXPECT_TRUE(mentions(error_of([&] { SpecDocument::from_text(each.first, "s.json", ""); }), each.second));
  }
}

TEST(Spec, SetGoesDownAndKeepsWhatItDoesNotName) {
  const Spec spec = parse_spec(
      document_with({R"(donors=["u1", "u2"])", R"(donors.exclude=["u2"])", "predictors.1.period=2001",
                     "predictor_weights.a.b=2", "analyses.placebo=true", "analyses.placebo.level=0.5", "treated=7"}));
  EXPECT_EQ(spec.donors.include, (Names{"u1", "u2"}));
  EXPECT_EQ(spec.predictors[1].variable, "a");
  EXPECT_EQ(spec.predictors[1].period->times.at(0).text, "2001");
  EXPECT_EQ(spec.predictor_weights.each.at(0).first, "a.b");
  EXPECT_EQ(spec.analyses.find<PlaceboOptions>()->level, 0.5);
  EXPECT_EQ(spec.treated.at(0), "7");
}

TEST(Spec, AKeyOfAnotherMethodIsSetAsideWithAWarning) {
  const Spec spec = parse_spec(document_with({"demean=true"}));
  EXPECT_FALSE(spec.demean);
  EXPECT_TRUE(mentions(spec.warnings.at(0).message, {"standard", "\"demean\""}));
  EXPECT_EQ(parse_spec(document_with({"predictors=null"})).method->name, std::string("outcome-only"));
}

TEST(Spec, TheResolvedSpecGivesTheSameResultForEveryMethod) {
  const std::string data = Simulated(1, 12, 16).csv();
  for (auto [method, overrides] : method_overrides()) {
    overrides.insert(overrides.end(), {R"(analyses=["placebo_in_time"])", "predictors.0.aggregate=each",
                                       R"(predictors.0.period=[2010, 2011])"});
    const Output first = run_on(data, kWithPredictors, overrides);
    Output keys = first["spec"];
    keys.erase("data");
    const std::string text = keys.dump();
    EXPECT_EQ(run_on(data, text.substr(1, text.size() - 2)), first) << method;
  }
}

TEST(Grid, ListsEveryCombinationAndSubset) {
  const auto points = expand_grid(document_with(
      {R"(grid={"method": ["standard", "did"], "donors": {"few": ["u1"]}, "optional_predictors": ["a", "c"]})"}));
  ASSERT_EQ(points.size(), 8U);
  Names predictors;
  for (const GridPoint& point : points) {
    predictors.emplace_back();
    for (const PredictorSpec& predictor : parse_spec(point.document).predictors) {
      predictors.back() += predictor.variable;
    }
  }
  EXPECT_EQ(join(predictors, " "), "yabc ybc yab yb yabc ybc yab yb");
  EXPECT_EQ(points[7].choices,
            (decltype(GridPoint::choices){{"method", "did"}, {"donors", "few"}, {"optional_predictors", "none"}}));
  EXPECT_TRUE(mentions(error_of([] { expand_grid(document_with({R"(grid.optional_predictors=["d"])"})); }),
                       {"\"d\"", "not in"}));
  Names huge;
  for (const char* key : {"a", "b", "c", "d", "e", "f"}) {
    huge.push_back(std::string("grid.") + key + "=[1,2,3,4,5,6,7,8]");
  }
  EXPECT_TRUE(mentions(error_of([&] { expand_grid(document_with(huge)); }), {"limit of 100000"}));
}

}  // namespace
}  // namespace synthctl::testing
