// The start of the process, and tasks that are large in one direction.
#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <nlohmann/json.hpp>

#include "process.hpp"

namespace synthctl::bench {

// SYNTHCTL_OTHER may name another build, such as an earlier release.
void time_start(const Workbench& bench) {
  Names programs{SYNTHCTL_PROGRAM};
  if (const char* other = std::getenv("SYNTHCTL_OTHER")) programs.emplace_back(other);
  std::vector<std::pair<std::string, Names>> tasks{{SYNTHCTL_EMPTY_PROGRAM, {}}};
  for (const std::string& program : programs) {
    tasks.emplace_back(program, Names{"--version"});
    tasks.emplace_back(program, Workbench::study("germany-unique-cv", {"--with", "placebo", "--json"}));
  }
  std::vector<Vector> times(tasks.size());
  for (Index run = 0; run < 101 * tasks.size(); ++run) {  // in turns, so that all meet the same background load
    const auto& [program, arguments] = tasks[run % tasks.size()];
    times[run % tasks.size()].push_back(bench.run_once(arguments, program).seconds);
  }
  print_heading("The start", {"Program", "An empty program", "`--version`", "German placebo study, `--json`"});
  const auto time = [&](Index task) { return Cost{median(times[task]), 0}.time(); };
  for (Index k = 0; k < programs.size(); ++k)
    print_row({k == 0 ? "This" : "The other", time(0), time(1 + 2 * k), time(2 + 2 * k)});
}

void time_long_and_wide(const Workbench& bench) {
  print_heading("Long and wide panels", {"Task", "Time", "Memory"});
  const auto row = [&](const char* task, const Names& arguments) {
    const Cost cost = bench.run(arguments);
    print_row({task, cost.time(), cost.memory()});
  };
  row("augmented, 50 donors, 3,650 periods",
      bench.simulated({.units = 51, .periods = 3650},
                      R"("treated": "u0", "treatment_start": 3286, "method": "augmented")"));
  row("conformal, 50 donors, 1,000 periods, 200 of them treated",
      bench.simulated({.units = 51, .periods = 1000},
                      R"("treated": "u0", "treatment_start": 801, "analyses": ["conformal"])"));
  const Names placebo = bench.simulated({.units = 3001, .periods = 40}, R"("treated": "u0", "treatment_start": 31)") +
                        Names{"--with", "placebo", "--out", bench.path("wide")};
  row("placebo, outcome-only, 3,000 donors, 40 periods, with all files", placebo);
  row("The same, brief", placebo + Names{"--set", "analyses.placebo.detail=brief"});
  row("outcome-only, 1,297 treated units on 15,065 donors, 40 periods",
      bench.simulated({.units = 16'362, .periods = 40, .treated = 1297, .first_start = 31},
                      R"("treatment_column": "d")"));
  Names predictors;
  for (const char* name : {"gdp_per_capita", "investment_share", "openness"})
    predictors.push_back(fmt::format(R"({{"variable": "{}", "aggregate": "each"}})", name));
  for (const std::string method : {"unique-cv", "adh-cv"}) {
    row(("Finland, " + method + " with 39 predictors").c_str(),
        {"run", std::string(SYNTHCTL_SOURCE_DIR) + "/configs/finland.json", "--threads", "1", "--set",
         "method=" + method, "--set", R"(validation_period={"from": 1978, "to": 1990})", "--set",
         "predictors=[" + join(predictors, ",") + "]"});
  }
}

void time_factor(const Workbench& bench) {
  print_heading("The method factor", {"Task", "Time", "Memory"});
  const Names castle = Workbench::study("castle-staggered", {"--set", "method=factor"});
  for (const auto& [task, arguments] :
       {std::pair{"castle-staggered", castle}, {"The same with the interval", castle + Names{"--with", "interval"}}}) {
    const Cost cost = bench.run(arguments);
    print_row({task, cost.time(), cost.memory()});
  }
  const auto seconds = [&](Index donors, Index periods) {
    const Names arguments = bench.simulated(
        {.units = donors + 1, .periods = periods},
        fmt::format(R"("treated": "u0", "treatment_start": {}, "method": "factor")", periods * 4 / 5 + 1));
    double least = kInfinity;
    for (int turn = 0; turn < 5; ++turn) least = std::min(least, bench.run_once(arguments).seconds);
    return least;
  };
  print_heading("Its growth", {"Donors", "Periods", "Time", "Ten times the donors", "Ten times the periods"});
  for (const auto& [donors, periods] : {std::pair<Index, Index>{50, 40}, {1500, 100}, {100, 1500}, {400, 400}}) {
    const double base = seconds(donors, periods);
    const auto grown = [&](double time) { return fmt::format("{} ({:.1f}×)", Cost{time, 0}.time(), time / base); };
    print_row({std::to_string(donors), std::to_string(periods), Cost{base, 0}.time(),
               grown(seconds(10 * donors, periods)), grown(seconds(donors, 10 * periods))});
  }
}

}  // namespace synthctl::bench
