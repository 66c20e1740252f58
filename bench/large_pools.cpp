// Simulated panels: large pools, growth with size, and reading.
#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <functional>
#include <nlohmann/json.hpp>

#include "base/random.hpp"
#include "process.hpp"

namespace synthctl::bench {
namespace {

// Three of the predictors are lagged outcomes. Three quarters of the periods come before the treatment.
Names standard_run(const Workbench& bench, Index donors, Index periods, Index seed, Index predictors = 12) {
  const Index pre = periods * 3 / 4;
  Names covariates;
  for (Index k = 1; k + 3 <= predictors; ++k) covariates.push_back(fmt::format("\"x{}\"", k));
  return bench.simulated(
      {.units = donors + 1, .periods = periods, .covariates = covariates.size(), .seed = seed},
      fmt::format(
          R"("treated": "u0", "treatment_start": {}, "predictors": [{}, {{"variable": "y", "period": [{}, {}, {}], "aggregate": "each"}}])",
          pre + 1, join(covariates, ", "), pre / 3, 2 * pre / 3, pre));
}

Names treating(Index unit) { return {"--json", "--set", fmt::format("treated=u{}", unit)}; }

void time_proofs(const Workbench& bench, Index donors, Index predictors, Index units_per_panel, double allowed) {
  Vector times;
  Index in_time = 0;
  Index proved = 0;
  for (Index seed = 1; seed <= 5; ++seed) {
    const Names arguments = standard_run(bench, donors, 40, seed, predictors);
    for (Index unit = 0; unit < units_per_panel; ++unit) {
      times.push_back(bench.run_once(arguments + treating(unit)).seconds);
      const bool optimal = bench.output()["search"]["status"] == "optimal";
      proved += optimal ? 1 : 0;
      in_time += optimal && times.back() <= allowed ? 1 : 0;
    }
  }
  print_row({std::to_string(donors), std::to_string(predictors), std::to_string(times.size()), std::to_string(proved),
             fmt::format("{} within {} s", in_time, allowed), Cost{median(times), 0}.time(),
             Cost{std::ranges::max(times), 0}.time()});
}

// The best of as many seeds as fit in the time, and at least one.
double numerical_rmspe(const Workbench& bench, const Names& arguments, double seconds) {
  double best = kInfinity;
  for (Index seed = 1; seconds > 0; ++seed) {
    seconds -= bench
                   .run_once(arguments +
                             Names{"--set", "search.strategy=heuristic", "--set", fmt::format("search.seed={}", seed)})
                   .seconds;
    best = std::min<double>(best, bench.output()["search"]["rmspe"]);
  }
  return best;
}

void time_largest_pools(const Workbench& bench) {
  constexpr Index kPanels = 40;
  Cost worst{0, 0};
  Index proved = 0;
  Index better = 0;
  Index worse = 0;
  double widest_gap = 0;
  for (Index seed = 1; seed <= kPanels; ++seed) {
    const Names arguments = standard_run(bench, 3000, 40, seed) + treating(0);
    const Cost cost = bench.run_once(arguments);
    const Json search = bench.output()["search"];
    const double rmspe = search["rmspe"];
    const double numerical = numerical_rmspe(bench, arguments, cost.seconds);
    worst = {std::max(worst.seconds, cost.seconds), std::max(worst.megabytes, cost.megabytes)};
    proved += search["status"] == "optimal" ? 1 : 0;
    better += rmspe < numerical * (1 - 1e-6) ? 1 : 0;
    worse += rmspe > numerical * (1 + 1e-6) ? 1 : 0;
    widest_gap = std::max(widest_gap, 1 - search["lower_bound"].get<double>() / rmspe);
  }
  print_heading("3,000 donors", {"Panels", "Proved", "Slowest", "Most memory", "Widest gap to the bound",
                                 "Better than NLopt in that time", "Worse"});
  print_row({std::to_string(kPanels), std::to_string(proved), worst.time(), worst.memory(),
             fmt::format("{:.1f}%", 100 * widest_gap), std::to_string(better), std::to_string(worse)});
}

}  // namespace

void time_large_pools(const Workbench& bench) {
  print_heading("Large pools", {"Donors", "Predictors", "Units", "Proved", "Proved in time", "Median", "Slowest"});
  time_proofs(bench, 200, 12, 40, 0.5);
  time_proofs(bench, 500, 12, 20, 5);
  time_proofs(bench, 500, 20, 8, 5);
  time_largest_pools(bench);
}

void time_growth(const Workbench& bench) {
  print_heading("Growth", {"Task", "Size", "Time", "Memory", "Ten times the size", "Time", "Memory"});
  const auto row = [](const char* task, const char* what, Index size, const std::function<Cost(Index)>& measure) {
    const Cost small = measure(size);
    const Cost large = measure(10 * size);
    print_row({task, counted(size, what), small.time(), small.memory(), counted(10 * size, what), large.time(),
               large.memory()});
  };
  const auto standard = [&](Index donors, Index periods) {
    const Names arguments = standard_run(bench, donors, periods, 1);
    Vector times;
    double megabytes = 0;
    for (Index unit = 0; unit < 21; ++unit) {
      const Cost cost = bench.run_once(arguments + treating(unit));
      times.push_back(cost.seconds);
      megabytes = std::max(megabytes, cost.megabytes);
    }
    return Cost{median(times), megabytes};
  };
  const auto outcome_only = [&](Index donors, Index periods) {
    return bench.run(bench.simulated({.units = donors + 1, .periods = periods},
                                     fmt::format(R"("treated": "u0", "treatment_start": {})", periods * 4 / 5 + 1)));
  };
  row("standard, 40 periods", "donor", 50, [&](Index donors) { return standard(donors, 40); });
  row("standard, 50 donors", "period", 40, [&](Index periods) { return standard(50, periods); });
  row("outcome-only, 100 periods", "donor", 1500, [&](Index donors) { return outcome_only(donors, 100); });
  row("outcome-only, 1500 donors", "period", 100, [&](Index periods) { return outcome_only(1500, periods); });
  row("batch of Californian specs, no figures", "spec", 1000,
      [&](Index specs) { return bench.run_once(Workbench::batch(specs, bench.path(fmt::format("batch{}", specs)))); });
}

namespace {

// Ten million rows of sales in no order, of which `where` keeps two thirds, for 50 units and 100 periods.
void time_combining(const Workbench& bench) {
  {
    std::ofstream file(bench.path("rows.csv"));
    file << "region,day,channel,product,sales\n";
    Random random(1);
    const Names channels{"store", "online", "returns"};
    for (Index row = 0; row < 10'000'000; ++row) {
      const Index day = random.below(100);
      file << fmt::format("Region {},2024-{:02}-{:02},{},P{},{:.2f}\n", random.below(50), day / 25 + 1, day % 25 + 1,
                          channels[random.below(3)], random.below(10'000), 500 * random.uniform());
    }
    std::ofstream(bench.path("rows.json"))
        << R"({"data": "rows.csv", "unit": "region", "time": "day", "outcome": "sales", "treated": "Region 0",
        "treatment_start": "2024-04-01", "where": {"channel": ["store", "online"]}, "combine_rows": "sum"})";
  }
  const double megabytes = static_cast<double>(std::filesystem::file_size(bench.path("rows.csv"))) / 1e6;
  const Cost cost = bench.run({"check", bench.path("rows.json")});
  print_row({fmt::format("{:.0f} MB, with `where` and `combine_rows`", megabytes), "4 of 5", cost.time(),
             fmt::format("{:.0f} MB/s", megabytes / cost.seconds), cost.memory()});
}

}  // namespace

void time_reading(const Workbench& bench) {
  print_heading("Reading", {"File", "Columns in use", "Time", "Speed", "Memory"});
  for (const Index units : {1'000U, 10'000U}) {
    const Names run = bench.simulated({.units = units, .periods = 100, .covariates = 9},
                                      R"("treated": "u0", "treatment_start": 81, "donors": ["u1", "u2"])");
    const double megabytes = static_cast<double>(std::filesystem::file_size(bench.path("panel.csv"))) / 1e6;
    for (const Index used : {3U, 9U}) {
      Names predictors;
      for (Index k = 1; k <= used; ++k) predictors.push_back(fmt::format("\"x{}\"", k));
      const Cost cost = bench.run({"check", run[1], "--set", "predictors=[" + join(predictors, ",") + "]"});
      print_row({fmt::format("{:.0f} MB", megabytes), fmt::format("{} of 13", used + 3), cost.time(),
                 fmt::format("{:.0f} MB/s", megabytes / cost.seconds), cost.memory()});
    }
  }
  time_combining(bench);
}

}  // namespace synthctl::bench
