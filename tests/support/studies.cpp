#include "support/studies.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>

#include "base/input.hpp"
#include "base/random.hpp"
#include "synthctl/synthctl.hpp"

namespace synthctl::testing {

std::string source_path(const std::string& relative) { return std::string(SYNTHCTL_SOURCE_DIR) + "/" + relative; }

std::string read_file(const std::string& path) { return Input::open(path, "file", Index{1} << 30U).read_all(); }

std::string outside_panel(const std::string& file) {
  const char* folder = std::getenv("SYNTHCTL_DATA");
  return (folder != nullptr ? folder : source_path("data")) + "/" + file;
}

bool has_outside_panels() { return std::filesystem::exists(outside_panel("germany.csv")); }

void OutsidePanels::SetUp() {
  if (has_outside_panels()) return;
  ASSERT_EQ(std::getenv("CI"), nullptr) << "in CI a skip is a failure";
  GTEST_SKIP() << "run `make -C configs data`, or set SYNTHCTL_DATA to the folder of the outside panels";
}

Output run_config(const std::string& name, Names overrides, Index threads) {
  const std::string path = source_path("configs/" + name + ".json");
  Output own = Output::parse(read_file(path), nullptr, true, true);
  while (!own.contains("data")) {
    own = Output::parse(read_file(source_path("configs/" + own["extends"].get<std::string>())), nullptr, true, true);
  }
  const std::string file = std::filesystem::path(own["data"].get<std::string>()).filename();
  if (file != "penn.csv" && file != "categories.csv") {
    overrides.insert(overrides.begin(), "data=" + outside_panel(file));
  }
  return run_file(path, overrides, threads);
}

Output run_file(const std::string& path, const Names& overrides, Index threads) {
  const auto spec = Specification::from_file(path, overrides);
  return Output::parse(run(spec, Dataset::read(spec), threads).json());
}

Output run_case(const std::string& spec, const Names& overrides) {
  return run_file(source_path("tests/cases/" + spec), overrides);
}

Output run_on(const std::string& data, const std::string& keys, const Names& overrides, Index threads) {
  const auto spec = Specification::from_json(R"({"data": "panel.csv", )" + keys + "}", overrides);
  return Output::parse(run(spec, Dataset::from_bytes(spec, data), threads).json());
}

std::string error_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  ADD_FAILURE() << "no error";
  return "";
}

::testing::AssertionResult mentions(const std::string& text, const Names& parts) {
  for (const std::string& part : parts) {
    if (text.find(part) == std::string::npos) {
      return ::testing::AssertionFailure() << "no \"" << part << "\" in: " << text.substr(0, 3000);
    }
  }
  return ::testing::AssertionSuccess();
}

std::string warning(const Output& result, const std::string& code) {
  std::string messages;
  for (const Output& each : result.at("warnings")) {
    messages += each["code"] == code ? each["message"].get<std::string>() : "";
  }
  return messages;
}

void expect_weights(const Output& weights, const Expected& expected, double tolerance) {
  for (const auto& [name, value] : expected) EXPECT_NEAR(weights.at(name).get<double>(), value, tolerance) << name;
  for (const auto& [name, value] : weights.items()) {
    EXPECT_TRUE(expected.contains(name) || value == 0) << name << " " << value;
  }
}

void expect_same_estimate(const Output& first, const Output& second, double tolerance, double scale) {
  ASSERT_EQ(first.at("donor_weights").size(), second.at("donor_weights").size());
  for (const char* key : {"donor_weights", "predictor_weights"}) {
    for (const auto& [name, value] : first.at(key).items()) {
      EXPECT_NEAR(value.get<double>(), second.at(key).at(name).get<double>(), tolerance) << name;
    }
  }
  for (const char* key : {"average_effect", "pre_rmspe"}) {
    EXPECT_NEAR(first.at(key).get<double>(), second.at(key).get<double>() / scale,
                tolerance * first.at("post_rmspe").get<double>())
        << key;
  }
}

Output record_of(const Output& list, const std::string& key, const Output& value) {
  for (const Output& record : list) {
    if (record.at(key) == value) return record;
  }
  throw std::runtime_error("no record with " + value.dump());
}

Vector column_of(const Output& list, const std::string& key) {
  Vector values;
  for (const Output& record : list) values.push_back(record.at(key));
  return values;
}

Simulated::Simulated(Index seed, Index unit_count, Index periods) {
  Random random(seed);
  Matrix loadings(unit_count, 3);
  for (Index i = 0; i < unit_count; ++i) {
    units.push_back(fmt::format("u{}", i));
    for (double& loading : loadings.row(i)) loading = random.normal();
  }
  for (const char* name : {"y", "z", "a", "b", "c"}) {
    Matrix& values = variables[name] = Matrix(unit_count, periods);
    Vector factors{random.normal(), random.normal(), random.normal()};
    Vector own(unit_count);
    for (double& value : own) value = random.normal();
    for (Index t = 0; t < periods; ++t) {
      for (double& factor : factors) factor += 0.3 * random.normal();
      for (Index i = 0; i < unit_count; ++i) {
        values(i, t) = 30 + own[i] + dot(loadings.row(i), factors) + 0.3 * random.normal();
      }
    }
  }
}

std::string Simulated::csv() const {
  std::string text = "unit,year";
  for (const auto& variable : variables) text += "," + variable.first;
  for (Index i = 0; i < units.size(); ++i) {
    for (Index t = 0; t < variables.at("y").columns(); ++t) {
      text += fmt::format("\n{},{}", units[i], 2000 + t);
      for (const auto& variable : variables) text += "," + exact_text(variable.second(i, t));
    }
  }
  return text + "\n";
}

const std::map<std::string, Names>& method_overrides() {
  const std::string validation = R"(validation_period={"from": 2007, "to": 2011})";
  static const std::map<std::string, Names> overrides{
      {"standard", {}},
      {"adh-cv", {"method=adh-cv", validation}},
      {"unique-cv", {"method=unique-cv", validation}},
      {"decoupled", {"method=decoupled", R"(outcome_model={"response": "level", "covariates": ["a", "b", "c"]})"}},
      {"outcome-only", {"method=outcome-only"}},
      {"penalized", {"method=penalized"}},
      {"augmented", {"method=augmented"}},
      {"sdid", {"method=sdid"}},
      {"did", {"method=did"}},
      {"matching", {"method=matching"}},
      {"pooled", {"method=pooled"}},
      {"factor", {"method=factor"}},
      {"augmented-predictors", {"method=augmented", "use_predictors=true"}},
      {"demeaned", {"method=outcome-only", "demean=true"}},
      {"floor", {"weight_floor=0.001"}},
      {"series", {"predictors.1.aggregate=series"}},
      {"outcomes", {R"(outcome=["y", "z"])"}},
  };
  return overrides;
}

}  // namespace synthctl::testing
