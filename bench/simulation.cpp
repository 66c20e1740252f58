// Every method on factor panels with a known effect: the tables of docs/choosing-a-method.md. Usage: simulation
// [PANELS]
#include <algorithm>
#include <cmath>

#include "analyses/result.hpp"
#include "factor_panel.hpp"
#include "panel/readers.hpp"
#include "spec/spec_json.hpp"

namespace synthctl::bench {
namespace {

constexpr double kEffect = 2;

// 20 units, 19 periods before the treatment and 30 in all, so that every test can have a size of exactly 10%.
constexpr const char* kSpec =
    R"({"data": "-", "unit": "unit", "time": "time", "outcome": "y", "treated": "u0", "treatment_start": 20,
  "predictors": ["x1", "x2", "x3", "y", {"variable": "y", "period": 19}], "validation_period": {"from": 11, "to": 19},
  "outcome_model": {"response": "level", "covariates": ["x1", "x2", "x3"]},
  "analyses": {"placebo": {"level": 0.9}, "conformal": {"level": 0.9, "null_effect": 2}}})";

enum Measure : std::uint8_t {
  error,
  placebo_size,
  placebo_power,
  set_coverage,
  conformal_size,
  conformal_coverage,
  error_coverage,
  measures
};

Result run(const MethodInfo& method, const FactorPanel& panel) {
  SpecDocument document = SpecDocument::from_text(kSpec, "simulation", "");
  document.assign(fmt::format("method={}", method.name));
  Spec spec = parse_spec(document);
  spec.analyses.ambiguity.reset();
  if (panel.effect == 0) spec.analyses.conformal.reset();
  std::string text;
  panel.write([&](const std::string& part) { text += part; });
  auto data = std::make_shared<const Panel>(read_panel(Input::from_memory("simulated", text), spec.panel_request()));
  return run_spec(std::move(spec), std::move(data));
}

double covers(const Interval& interval) { return interval.lower <= kEffect && kEffect <= interval.upper ? 1 : 0; }

double rejects(double p_value) { return p_value <= 0.1 + 1e-12 ? 1 : 0; }

Vector measure(const MethodInfo& method, FactorPanel panel) {
  Vector values(measures, kMissing);
  values[placebo_size] = rejects(run(method, panel).placebo->p_value());
  panel.effect = kEffect;
  const Result result = run(method, panel);
  values[error] = result.estimate.effects().average_effect - kEffect;
  values[placebo_power] = rejects(result.placebo->p_value());
  values[set_coverage] = std::ranges::any_of(result.placebo->confidence_set.intervals,
                                             [](const Interval& each) { return covers(each) > 0; })
                             ? 1
                             : 0;
  if (result.standard_error) values[error_coverage] = covers(result.standard_error->interval);
  if (!result.conformal) return values;
  Vector covered;
  for (const ConformalPeriod& period : result.conformal->periods) covered.push_back(covers(period.interval));
  values[conformal_size] = rejects(result.conformal->p_value());
  values[conformal_coverage] = mean(covered);
  return values;
}

void print_table(const char* title, double selection, Index panels) {
  fmt::print(
      "\n### {}\n\n| Method | Bias | RMSE | Placebo size | Placebo power | Set coverage | Conformal size | Conformal "
      "coverage | "
      "95% interval coverage |\n|---|---|---|---|---|---|---|---|---|\n",
      title);
  for (const MethodInfo& method : all_methods()) {
    Matrix table;
    const auto one_panel = [&](Index seed) {
      return measure(method, {.units = 20,
                              .periods = 30,
                              .covariates = 3,
                              .seed = seed,
                              .treated = 1,
                              .first_start = 20,
                              .selection = selection});
    };
    for (const Vector& row : parallel_map({available_cores()}, "", panels, one_panel)) table.append_row(row);
    fmt::print("| {} | {:.2f} | {:.2f} |", method.name, mean(table.column(error)),
               root_mean_square(table.column(error)));
    for (Index k = placebo_size; k < measures; ++k) {
      const double share = mean(table.column(k));
      fmt::print(" {} |", std::isnan(share) ? "" : fmt::format("{:.0f}%", 100 * share));
    }
    fmt::print("\n");
  }
}

}  // namespace
}  // namespace synthctl::bench

int main(int count, char** words) {
  try {
    const std::size_t panels = count > 1 ? std::stoul(words[1]) : 500;
    synthctl::bench::print_table("The treated unit is like any other", 0, panels);
    synthctl::bench::print_table("The treated unit trends faster than almost all donors", 2.5, panels);
  } catch (const std::exception& error) {
    fmt::print(stderr, "simulation: {}\n", error.what());
    return 1;
  }
  return 0;
}
