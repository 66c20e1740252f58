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

constexpr const char* kSeveralSpec =
    R"({"data": "-", "unit": "unit", "time": "time", "outcome": "y", "treatment_column": "d",
  "analyses": {"placebo": {"draws": 999}}})";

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

Result run(const char* spec_text, const char* method, const FactorPanel& panel) {
  SpecDocument document = SpecDocument::from_text(spec_text, "simulation", "");
  document.assign(fmt::format("method={}", method));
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
  values[placebo_size] = rejects(run(kSpec, method.name, panel).placebo->p_value());
  panel.effect = kEffect;
  const Result result = run(kSpec, method.name, panel);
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

// No effect, and all units alike: whether the placebo test and the standard error survive many treated units.
void print_several_treated(Index panels) {
  fmt::print(
      "\n### Several treated units\n\n| Method | Treated | Donors | Placebo size | SD of the estimate | Mean standard "
      "error |\n|---|---|---|---|---|---|\n");
  for (const char* method : {"outcome-only", "sdid"}) {
    for (const Index treated : {3U, 8U, 21U}) {
      const auto one_panel = [&](Index seed) {
        const Result result = run(kSeveralSpec, method,
                                  {.units = 50, .periods = 30, .seed = seed, .treated = treated, .first_start = 20});
        return Vector{rejects(*result.p_value()), result.estimate.effects().average_effect,
                      result.standard_error ? result.standard_error->value : kMissing};
      };
      Matrix table;
      for (const Vector& row : parallel_map({available_cores()}, "", panels, one_panel)) table.append_row(row);
      const double spread = mean(table.column(2));
      fmt::print("| {} | {} | {} | {:.0f}% | {:.3f} | {} |\n", method, treated, 50 - treated,
                 100 * mean(table.column(0)), std::sqrt(sample_variance(table.column(1))),
                 std::isnan(spread) ? "" : fmt::format("{:.3f}", spread));
    }
  }
}

}  // namespace
}  // namespace synthctl::bench

int main(int count, char** words) {
  try {
    const std::size_t panels = count > 1 ? std::stoul(words[1]) : 1000;
    synthctl::bench::print_table("The treated unit is like any other", 0, panels);
    synthctl::bench::print_table("The treated unit trends faster than almost all donors", 2.5, panels);
    synthctl::bench::print_several_treated(panels / 2);
  } catch (const std::exception& error) {
    fmt::print(stderr, "simulation: {}\n", error.what());
    return 1;
  }
  return 0;
}
