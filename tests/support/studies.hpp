#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <map>
#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "numerics/matrix.hpp"

/// Runs whole studies in this process, and looks at them as users do: through result.json.
namespace synthctl::testing {

using Output = nlohmann::json;
using Expected = std::map<std::string, double>;

std::string source_path(const std::string& relative);
std::string read_file(const std::string& path);
/// The panels that are not shipped are in the folder SYNTHCTL_DATA, or else in data/.
std::string outside_panel(const std::string& file);
bool has_outside_panels();

Output run_file(const std::string& path, const Names& overrides = {}, Index threads = 1);
/// configs/<name>.json, with KEY=VALUE overrides.
Output run_config(const std::string& name, Names overrides = {}, Index threads = 1);
/// A spec in tests/cases, such as "proof/huge-donor/spec.json".
Output run_case(const std::string& spec, const Names& overrides = {});
/// The keys of a spec, without its braces and `data`, on a panel in memory.
Output run_on(const std::string& data, const std::string& keys, const Names& overrides = {}, Index threads = 1);
/// The message of the InputError that `action` must throw.
std::string error_of(const std::function<void()>& action);

::testing::AssertionResult mentions(const std::string& text, const Names& parts);
/// The message of the warning with this code; empty if there is none.
std::string warning(const Output& result, const std::string& code);
/// Those not listed must be exactly 0.
void expect_weights(const Output& weights, const Expected& expected, double tolerance = 1e-4);
/// Weights, effect and fit, with `second` in units `scale` times as large.
void expect_same_estimate(const Output& first, const Output& second, double tolerance = 0, double scale = 1);
/// The record of a list whose `key` is `value`.
Output record_of(const Output& list, const std::string& key, const Output& value);
Vector column_of(const Output& list, const std::string& key);

/// A seeded factor panel: units u0, u1, ..., years from 2000, and the variables y, z, a, b and c.
struct Simulated {
  Simulated(Index seed, Index unit_count, Index periods);
  [[nodiscard]] std::string csv() const;

  Names units;
  std::map<std::string, Matrix> variables;  ///< unit by period
};
/// For such a panel: u0 is treated from 2012.
inline const std::string kSimulatedKeys =
    R"("unit": "unit", "time": "year", "outcome": "y", "treated": "u0", "treatment_start": 2012)";
inline const std::string kWithPredictors = kSimulatedKeys + R"(, "predictors": ["y", "a", "b", "c"])";
/// Overrides that make each method run on such a panel.
const std::map<std::string, Names>& method_overrides();

class OutsidePanels : public ::testing::Test {
 protected:
  void SetUp() override;
};

}  // namespace synthctl::testing
