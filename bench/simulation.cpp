// Methods and tests on factor panels with a known effect: the simulated tables of docs/choosing-a-method.md.
// Usage: simulation [methods|intervals|several|power [PANELS]]
#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "factor_panel.hpp"
#include "formats/readers.hpp"
#include "run/run.hpp"
#include "spec/spec_json.hpp"

namespace synthctl::bench {
namespace {

constexpr double kEffect = 2;
constexpr double kSmallEffect = 1;  // for several treated units

constexpr const char* kKeys = R"("data": "-", "unit": "unit", "time": "time", "outcome": "y", "treatment_column": "d")";
constexpr const char* kPredictors = R"("predictors": ["x1", "x2", "x3", "y", {"variable": "y", "period": 19}],
  "validation_period": {"from": 11, "to": 19}, "outcome_model": {"response": "level", "covariates": ["x1", "x2", "x3"]})";

// 20 units, 19 periods before the treatment and 30 in all, so that every test can have a size of exactly 10%.
FactorPanel one_treated(double selection) {
  return {.units = 20, .periods = 30, .covariates = 3, .treated = 1, .first_start = 20, .selection = selection};
}

Json run(const FactorPanel& panel, const std::string& keys) {
  Spec spec = parse_spec(SpecDocument::from_text(fmt::format("{{{}, {}}}", kKeys, keys), "simulation", ""));
  std::string text;
  panel.write([&](const std::string& part) { text += part; });
  auto data = std::make_shared<const Panel>(read_panel(Input::from_memory("simulated", text), spec.panel_request()));
  return run_spec(std::move(spec), std::move(data)).report(Extent::fields).fields;
}

// An interval that is null is empty, and an end that is null is unbounded.
bool covers(const Json& interval, double value) {
  return interval.is_array() && (interval[0].is_null() || interval[0] <= value) &&
         (interval[1].is_null() || value <= interval[1]);
}

bool set_covers(const Json& placebo, double value) {
  return std::ranges::any_of(placebo["confidence_set"]["intervals"],
                             [&](const Json& each) { return covers(each, value); });
}

double periods_covered(const Json& periods, double value) {
  Vector covered;
  for (const Json& period : periods)
    covered.push_back(covers(Json::array({period["lower"], period["upper"]}), value) ? 1 : 0);
  return mean(covered);
}

double flag(bool condition) { return condition ? 1 : 0; }
double rejects(const Json& test) { return flag(test["p_value"] <= 0.1 + 1e-12); }
std::string percent(double share) { return std::isnan(share) ? "" : fmt::format("{:.0f}%", 100 * share); }

// A row for each seed.
Matrix over_panels(FactorPanel panel, Index panels, const std::function<Vector(FactorPanel)>& measure) {
  const auto one_panel = [&](Index seed) {
    FactorPanel own = panel;
    own.seed = seed;
    return measure(own);
  };
  Matrix table;
  for (const Vector& row : parallel_map({available_cores()}, "", panels, one_panel)) table.append_row(row);
  return table;
}

void print_row(const Names& cells) {
  fmt::print("| {} |\n", join(cells, " | "));
  static_cast<void>(std::fflush(stdout));
}

void print_heading(const char* title, const Names& columns) {
  fmt::print("\n### {}\n\n| {} |\n|{}|\n", title, join(columns, " | "), join(Names(columns.size(), "---"), "|"));
}

void print_methods(const char* title, double selection, Index panels) {
  print_heading(title, {"Method", "Bias", "RMSE", "Placebo size", "Placebo power", "Set coverage", "Conformal size",
                        "Conformal coverage", "95% interval coverage"});
  for (const MethodInfo* method : all_methods()) {
    const std::string keys =
        fmt::format(R"("method": "{}", {}, "analyses": {{"placebo": {{"level": 0.9}})", method->name, kPredictors);
    const Matrix table = over_panels(one_treated(selection), panels, [&](FactorPanel panel) {
      const double size = rejects(run(panel, keys + "}")["placebo"]);
      panel.effect = kEffect;
      const Json result = run(panel, keys + R"(, "conformal": {"level": 0.9, "null_effect": 2}})");
      const Json conformal = result.value("conformal", Json());
      return Vector{
          result["average_effect"].get<double>() - kEffect,
          size,
          rejects(result["placebo"]),
          flag(set_covers(result["placebo"], kEffect)),
          conformal.is_null() ? kMissing : rejects(conformal),
          conformal.is_null() ? kMissing : periods_covered(conformal["periods"], kEffect),
          result.contains("standard_error") ? flag(covers(result["standard_error"]["interval"], kEffect)) : kMissing};
    });
    Names cells{method->name, fmt::format("{:.2f}", mean(table.column(0))),
                fmt::format("{:.2f}", root_mean_square(table.column(0)))};
    for (Index k = 1; k < table.columns(); ++k) cells.push_back(percent(mean(table.column(k))));
    print_row(cells);
  }
}

struct Inference {
  const char* label;
  std::string analysis;
  std::string options{};  ///< beside the level
  std::string keys{};

  /// Whether it rejects an effect of 0, and whether its interval holds the true one. Missing if it does not apply.
  [[nodiscard]] Vector judge(const FactorPanel& panel) const {
    const char* others = analysis == "standard_error" ? "" : R"("standard_error": false, )";
    const Json found =
        run(panel, fmt::format(R"({}"analyses": {{{}"{}": {{{}"level": 0.9}}}})", keys, others, analysis, options))
            .value(analysis, Json());
    if (found.is_null()) return {kMissing, kMissing};
    if (analysis == "placebo")
      return {rejects(found), found.contains("confidence_set") ? flag(set_covers(found, panel.effect)) : kMissing};
    const Json& interval = found[found.contains("interval") ? "interval" : "average_effect"];
    return {flag(!covers(interval, 0)), flag(covers(interval, panel.effect))};
  }
};

struct Performance {
  std::string size_and_power;
  std::string coverage;
};

Performance measure(const Inference& inference, const FactorPanel& design, double effect, Index panels) {
  const Matrix table = over_panels(design, panels, [&](FactorPanel panel) {
    const double false_alarm = inference.judge(panel).front();
    panel.effect = effect;
    Vector row = inference.judge(panel);
    row.push_back(false_alarm);
    return row;
  });
  const std::string size = percent(mean(table.column(2)));
  return {size.empty() ? "" : size + " / " + percent(mean(table.column(0))), percent(mean(table.column(1)))};
}

void print_intervals(Index panels) {
  print_heading("One treated unit", {"Inference", "Like any other", "Trends faster"});
  const std::vector<Inference> inferences{{"Placebo test", "placebo"},
                                          {"Placebo standard error", "standard_error"},
                                          {"The same, with `sdid`", "standard_error", "", R"("method": "sdid", )"},
                                          {"t-test", "t_test"},
                                          {"Conformal interval", "conformal"},
                                          {"Prediction interval", "prediction_intervals", R"("draws": 200, )"}};
  for (const Inference& inference : inferences) {
    print_row({inference.label, measure(inference, one_treated(0), kEffect, panels).size_and_power,
               measure(inference, one_treated(2.5), kEffect, panels).size_and_power});
  }
}

void print_power(Index panels) {
  print_heading("Predicted power",
                {"Test", "Treated", "Pre-periods", "No effect", "Effect 0.5", "Effect 1", "Effect 2"});
  for (const std::string test : {"placebo", "conformal", "t_test"}) {
    for (const auto& [treated, before] : {std::pair<Index, Index>{1, 55}, {3, 55}, {1, 80}, {3, 80}}) {
      const FactorPanel design{.units = 20, .periods = before + 5, .treated = treated, .first_start = before + 1};
      const Matrix table = over_panels(design, panels, [&](FactorPanel panel) {
        const Json power =
            run(panel,
                fmt::format(R"("analyses": {{"power": {{"test": "{}", "scale": "absolute", "effects": [0.5, 1, 2]}}}})",
                            test))["power"];
        Vector row;
        for (const Json& point : power["curve"]) {
          panel.effect = point["effect"];
          const char* options = test == "placebo" ? R"({"draws": 199})" : "true";
          row.insert(row.end(), {point["power"],
                                 rejects(run(panel, fmt::format(R"("analyses": {{"{}": {}}})", test, options))[test])});
        }
        return row;
      });
      Names cells{test, std::to_string(treated), std::to_string(before)};
      for (Index k = 0; k < table.columns(); k += 2)
        cells.push_back(percent(mean(table.column(k))) + " / " + percent(mean(table.column(k + 1))));
      print_row(cells);
    }
  }
}

void print_several_treated(Index panels) {
  const FactorPanel few{.units = 50, .periods = 30, .treated = 3, .first_start = 20};
  const FactorPanel many{.units = 50, .periods = 30, .treated = 21, .first_start = 20};
  const FactorPanel largest{.units = 30, .periods = 30, .treated = 2, .first_start = 20, .size_spread = 1};
  const FactorPanel clusters{.units = 60, .periods = 30, .treated = 8, .first_start = 20, .cluster_size = 4};
  const FactorPanel staggered{.units = 50, .periods = 30, .treated = 10, .first_start = 16, .starts = 10};
  const std::vector<std::tuple<const char*, FactorPanel, std::string>> designs{
      {"3 of 50", few, ""},
      {"21 of 50", many, ""},
      {"The 2 largest of 30", largest, ""},
      {"2 of 15 clusters of 4", clusters, R"("cluster": "g", )"},
      {"The same, without `cluster`", clusters, ""},
      {"10 of 50, staggered", staggered, ""},
      {"21 of 50, `sdid`", many, R"("method": "sdid", )"}};
  const std::vector<Inference> inferences{{"Placebo test", "placebo", R"("draws": 49, )"},
                                          {"`independent`", "placebo", R"("draws": 199, "scheme": "independent", )"},
                                          {"Placebo error", "standard_error", R"("draws": 40, "method": "placebo", )"},
                                          {"Jackknife", "standard_error", R"("method": "jackknife", )"},
                                          {"Bootstrap", "standard_error", R"("draws": 40, "method": "bootstrap", )"},
                                          {"t-test", "t_test"},
                                          {"Conformal interval", "conformal"}};
  Names columns{"Treated"};
  for (const Inference& inference : inferences) columns.emplace_back(inference.label);
  columns.emplace_back("Set coverage");
  print_heading("Several treated units", columns);
  for (const auto& [label, design, keys] : designs) {
    Names cells{label};
    std::string set_coverage;
    for (Inference inference : inferences) {
      inference.keys = keys;
      const Performance found = measure(inference, design, kSmallEffect, panels);
      if (cells.size() == 1) set_coverage = found.coverage;
      cells.push_back(found.size_and_power);
    }
    cells.push_back(set_coverage);
    print_row(cells);
  }
}

}  // namespace
}  // namespace synthctl::bench

int main(int count, char** words) {
  using namespace synthctl::bench;
  try {
    const std::string part = count > 1 ? words[1] : "";
    const auto panels = [&](std::size_t usual) { return count > 2 ? std::stoul(words[2]) : usual; };
    if (part.empty() || part == "methods") {
      print_methods("The treated unit is like any other", 0, panels(1000));
      print_methods("The treated unit trends faster than almost all donors", 2.5, panels(1000));
    }
    if (part.empty() || part == "intervals") print_intervals(panels(300));
    if (part.empty() || part == "several") print_several_treated(panels(300));
    if (part.empty() || part == "power") print_power(panels(300));
  } catch (const std::exception& error) {
    fmt::print(stderr, "simulation: {}\n", error.what());
    return 1;
  }
  return 0;
}
