// How the time of each method and analysis grows with the donors and the periods, and the runs with the most refits.
#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <functional>

#include "process.hpp"

namespace synthctl::bench {
namespace {

struct PanelSize {
  Index donors;
  Index periods;
};

// What a spec needs beside its own keys.
enum class Setting : std::uint8_t { one_unit, five_units, predictors, cross_validation };

struct GrowthTask {
  std::string name;
  std::string keys;
  Setting setting = Setting::one_unit;
};

// Three quarters of the periods come before the treatment.
Names sized_run(const Workbench& bench, const GrowthTask& task, PanelSize size) {
  const Index before = size.periods * 3 / 4;
  const Index treated = task.setting == Setting::five_units ? 5 : 1;
  std::string keys = R"("treatment_column": "d", )" + task.keys;
  if (task.setting == Setting::predictors) {
    keys += fmt::format(
        R"(, "predictors": ["x1", "x2", "x3", "x4", {{"variable": "y", "period": [{}, {}, {}], "aggregate": "each"}}])",
        before / 3, 2 * before / 3, before);
  }
  if (task.setting == Setting::cross_validation) {
    keys +=
        fmt::format(R"(, "predictors": ["x1", "x2", "x3", "x4", "y"], "validation_period": {{"from": {}, "to": {}}})",
                    before / 2 + 1, before);
  }
  const bool has_covariates = keys.find("x1") != std::string::npos;
  return bench.simulated({.units = size.donors + treated,
                          .periods = size.periods,
                          .covariates = has_covariates ? 4U : 0U,
                          .treated = treated,
                          .first_start = before + 1},
                         keys);
}

// The least of five runs, or of as many as begin within half a second.
Cost least_cost(const Workbench& bench, const Names& arguments, const std::string& program = SYNTHCTL_PROGRAM) {
  Vector times;
  while (times.size() < 5 && sum(times) < 0.5) times.push_back(bench.run_once(arguments, program).seconds);
  return {.seconds = std::ranges::min(times), .megabytes = 0};
}

std::string growth_text(const Cost& large, const Cost& small) {
  return fmt::format("{} ({:.0f}×)", large.time(), large.seconds / small.seconds);
}

GrowthTask bootstrap_of(const std::string& method) {
  return {.name = "bootstrap of five units, " + method,
          .keys = fmt::format(R"("method": "{}", "analyses": {{"standard_error": {{"method": "bootstrap"}}}})", method),
          .setting = Setting::five_units};
}

GrowthTask analysis_task(const std::string& name, Setting setting = Setting::one_unit) {
  const char* qualifier = setting == Setting::predictors ? ", standard" : "";
  return {.name = name + qualifier, .keys = fmt::format(R"("analyses": ["{}"])", name), .setting = setting};
}

std::vector<GrowthTask> growth_tasks() {
  std::vector<GrowthTask> tasks;
  const auto add_method = [&](const char* name, Setting setting, const char* more = "") {
    tasks.push_back({.name = name,
                     .keys = fmt::format(R"("method": "{}", "analyses": {{"standard_error": false}}{})", name, more),
                     .setting = setting});
  };
  for (const char* name : {"outcome-only", "augmented", "penalized", "sdid", "did", "matching", "factor"})
    add_method(name, Setting::one_unit);
  add_method("standard", Setting::predictors);
  for (const char* name : {"adh-cv", "unique-cv"}) add_method(name, Setting::cross_validation);
  add_method("decoupled", Setting::one_unit, R"(, "outcome_model": {"response": "level", "covariates": ["x1", "x2"]})");
  add_method("pooled", Setting::five_units);

  for (const char* name : {"placebo", "interval", "standard_error", "t_test", "conformal", "placebo_in_time",
                           "leave_one_out", "stability", "sparse", "near_optimal"})
    tasks.push_back(analysis_task(name));
  for (const char* name : {"sparse", "near_optimal", "ambiguity", "regression_weights"})
    tasks.push_back(analysis_task(name, Setting::predictors));
  tasks.push_back({.name = "audit, standard",
                   .keys = R"("analyses": {"audit": {"donor_weights": {"u1": 0.5, "u2": 0.3, "u3": 0.2}}})",
                   .setting = Setting::predictors});
  tasks.push_back(
      {.name = "prediction_intervals, 200 draws", .keys = R"("analyses": {"prediction_intervals": {"draws": 200}})"});
  for (const std::string test : {"placebo", "conformal", "t_test"}) {
    tasks.push_back(
        {.name = fmt::format("power of {}, 5 windows", test),
         .keys = fmt::format(
             R"("analyses": {{"power": {{"test": "{}", "windows": 5, "length": 5, "scale": "absolute"}}}})", test)});
  }
  tasks.push_back({.name = "placebo of five units, 199 draws",
                   .keys = R"("analyses": {"placebo": {"draws": 199}})",
                   .setting = Setting::five_units});
  tasks.push_back({.name = "jackknife of five units",
                   .keys = R"("analyses": {"standard_error": {"method": "jackknife"}})",
                   .setting = Setting::five_units});
  for (const char* method : {"outcome-only", "sdid"}) tasks.push_back(bootstrap_of(method));
  return tasks;
}

}  // namespace

void time_orders(const Workbench& bench) {
  print_heading("Growth of each method and analysis", {"Task", "50 donors, 40 periods", "500 donors", "400 periods"});
  for (const GrowthTask& task : growth_tasks()) {
    const auto cost_at = [&](PanelSize size) { return least_cost(bench, sized_run(bench, task, size)); };
    const Cost small = cost_at({.donors = 50, .periods = 40});
    print_row({task.name, small.time(), growth_text(cost_at({.donors = 500, .periods = 40}), small),
               growth_text(cost_at({.donors = 50, .periods = 400}), small)});
  }
}

// SYNTHCTL_OTHER may name another build, such as an earlier release.
void time_many_refits(const Workbench& bench) {
  Names programs{SYNTHCTL_PROGRAM};
  Names columns{"Task", "This build"};
  if (const char* other = std::getenv("SYNTHCTL_OTHER")) {
    programs.emplace_back(other);
    columns.emplace_back("The other");
  }
  print_heading("Many refits", columns);
  const auto row = [&](const std::string& task, const std::function<std::string(const std::string&)>& measure) {
    Names cells{task};
    for (const std::string& program : programs) cells.push_back(measure(program));
    print_row(cells);
  };
  row("GeoLift's panel, augmented, with the power of the placebo test", [&](const std::string& program) {
    const Names keys{"--set", "method=augmented", "--set", R"(analyses=["power"])"};
    return least_cost(bench, Workbench::study("geolift-pooled", keys), program).time();
  });
  const auto growth_row = [&](const GrowthTask& task, const char* change, PanelSize small, PanelSize large) {
    row(task.name + ", " + change, [&](const std::string& program) {
      const Cost before = least_cost(bench, sized_run(bench, task, small), program);
      return before.time() + " to " + growth_text(least_cost(bench, sized_run(bench, task, large), program), before);
    });
  };
  const PanelSize usual{.donors = 50, .periods = 40};
  const PanelSize longer{.donors = 50, .periods = 400};
  growth_row(bootstrap_of("outcome-only"), "from 40 to 400 periods", usual, longer);
  growth_row(analysis_task("sparse"), "from 40 to 400 periods", usual, longer);
  growth_row(analysis_task("sparse"), "from 50 to 500 donors", usual, {.donors = 500, .periods = 40});

  const auto batch_folder = [&](const std::string& program) {
    return bench.path(program == programs.front() ? "this-batch" : "other-batch");
  };
  const auto batch = [&](const std::string& program) {
    return bench.run_once(Workbench::batch(1000, batch_folder(program)), program).time();
  };
  row("A batch of 1,000 Californian specs, no figures", batch);
  row("The same batch over its own results", batch);
}

}  // namespace synthctl::bench
