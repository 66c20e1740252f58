// The published studies: the exact search beside the numerical one.
#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <nlohmann/json.hpp>

#include "process.hpp"

namespace synthctl::bench {
namespace {

const Names kHeuristic{"--set", "search.strategy=heuristic"};

std::map<std::string, double> criteria_by_unit(const Json& result) {
  std::map<std::string, double> criteria;
  for (const Json& unit : result["placebo"]["units"]) criteria[unit["unit"]] = unit["search"]["rmspe"];
  return criteria;
}

}  // namespace

void time_single_runs(const Workbench& bench) {
  print_heading("One run", {"Spec", "Summary", "With all files", "Memory", "NLopt search"});
  for (const char* name : {"germany-standard", "germany-unique-cv", "california", "basque"}) {
    const Cost files = bench.run(Workbench::study(name, {"--out", bench.path(name)}));
    print_row({name, bench.run(Workbench::study(name)).time(), files.time(), files.memory(),
               bench.run(Workbench::study(name, kHeuristic)).time()});
  }
}

void time_placebo_studies(const Workbench& bench) {
  print_heading("Placebo studies", {"Spec", "Fits, all proved", "Summary", "With all files", "Two threads",
                                    "NLopt search", "NLopt fits off by over 0.01%"});
  for (const char* name : {"germany-unique-cv", "california", "basque", "texas"}) {
    const Names exact = Workbench::study(name, {"--with", "placebo", "--require-optimal"});
    Names two_threads = exact;
    *(std::ranges::find(two_threads, "--threads") + 1) = "2";
    Vector one_times;
    Vector two_times;
    while (one_times.size() < 31) {  // in turns, so that both meet the same background load
      one_times.push_back(bench.run_once(exact).seconds);
      two_times.push_back(bench.run_once(two_threads).seconds);
    }
    const Cost one{median(one_times), 0};
    const Cost two{median(two_times), 0};
    const Cost files = bench.run(exact + Names{"--json", "--out", bench.path(name)});
    const auto optima = criteria_by_unit(bench.output());
    const Cost numerical = bench.run(Workbench::study(name, kHeuristic + Names{"--with", "placebo", "--json"}));
    const auto misses = std::ranges::count_if(
        criteria_by_unit(bench.output()), [&](const auto& fit) { return fit.second > optima.at(fit.first) * 1.0001; });
    print_row({name, std::to_string(optima.size()), one.time(), files.time(),
               fmt::format("{} ({:.2f}×)", two.time(), one.seconds / two.seconds), numerical.time(),
               std::to_string(misses)});
  }
}

// The warnings' refits are made only where the interval excludes zero, so the other rows show the interval's own cost.
void time_interval(const Workbench& bench) {
  print_heading("The interval in a placebo study",
                {"Spec", "Refits for warnings", "Without the interval", "With it", "More"});
  for (const char* name : {"germany-standard", "germany-unique-cv", "california", "basque", "texas"}) {
    const Names with = Workbench::study(name, {"--with", "placebo"});
    const Names without = with + Names{"--set", "analyses.interval=false"};
    Cost least_with{.seconds = kInfinity, .megabytes = 0};
    Cost least_without{.seconds = kInfinity, .megabytes = 0};
    for (int turn = 0; turn < 21; ++turn) {  // in turns, so that both meet the same background load
      least_with.seconds = std::min(least_with.seconds, bench.run_once(with).seconds);
      least_without.seconds = std::min(least_without.seconds, bench.run_once(without).seconds);
    }
    static_cast<void>(bench.run_once(with + Names{"--json"}));
    const Json ends = bench.output()["interval"]["average_effect"];
    print_row({name, ends[0] > 0 || ends[1] < 0 ? "yes" : "no", least_without.time(), least_with.time(),
               fmt::format("{:.0f}%", 100 * (least_with.seconds / least_without.seconds - 1))});
  }
}

void time_floors_and_certificates(const Workbench& bench) {
  print_heading("Placebo studies under a weight floor", {"Spec", "Floor 1e-8", "1e-4", "1e-2"});
  for (const std::string name : {"germany-unique-cv", "california", "basque", "texas"}) {
    Names row{name};
    for (const std::string floor : {"1e-8", "1e-4", "1e-2"}) {
      const Cost cost =
          bench.run(Workbench::study(name, {"--with", "placebo", "--json", "--set", "weight_floor=" + floor}));
      const Json units = bench.output()["placebo"]["units"];
      const auto proved =
          std::ranges::count_if(units, [](const Json& unit) { return unit["search"]["status"] == "optimal"; });
      row.push_back(fmt::format("{} of {} proved, {}", proved, units.size(), cost.time()));
    }
    print_row(row);
  }
  print_heading("Certificates", {"Spec", "Floor", "Run with --certificate", "verify", "verify --spec", "File"});
  for (const auto& [name, floor] :
       {std::pair{"california", "null"}, {"california", "1e-8"}, {"california", "1e-2"}, {"texas", "null"}}) {
    const std::string file = bench.path("proof/certificate.json");
    const Names set_floor{"--set", fmt::format("weight_floor={}", floor)};
    const Names run = Workbench::study(name, set_floor);  // run SPEC --data FILE ...
    const Cost made = bench.run(run + Names{"--certificate", "--no-figures", "--out", bench.path("proof")});
    const Cost tied = bench.run(Names{"verify", file, "--spec", run[1], "--data", run[3]} + set_floor);
    print_row({name, floor, made.time(), bench.run({"verify", file}).time(), tied.time(),
               fmt::format("{} kB", std::filesystem::file_size(file) / 1000)});
  }
}

void time_other_methods(const Workbench& bench) {
  print_heading("Other methods and analyses", {"Task", "Time", "Memory"});
  const auto row = [&](const std::string& task, const Names& arguments) {
    const Cost cost = bench.run(arguments);
    print_row({task, cost.time(), cost.memory()});
  };
  row("germany-unique-cv with ambiguity", Workbench::study("germany-unique-cv", {"--with", "ambiguity"}));
  row("germany-unique-cv-no-usa with ambiguity", Workbench::study("germany-unique-cv-no-usa", {"--with", "ambiguity"}));
  for (const char* name : {"germany-time-series", "basque-time-series"}) {
    const Names arguments = Workbench::study(name, {"--json"});
    const Cost cost = bench.run(arguments);
    print_row({fmt::format("{}, reaching an RMSPE of {}", name, rounded_text(bench.output()["search"]["rmspe"], 7)),
               cost.time(), cost.memory()});
  }
  row("kansas-augmented with conformal intervals", Workbench::study("kansas-augmented", {"--with", "conformal"}));
  for (const std::string name : {"germany-standard", "california", "basque"})
    row(name + " with near_optimal", Workbench::study(name, {"--with", "near_optimal"}));
  for (const auto& [method, test] :
       {std::pair{"outcome-only", "placebo"}, {"pooled", "conformal"}, {"pooled", "placebo"}}) {
    row(fmt::format("GeoLift's panel, {}, with the power of the {} test", method, test),
        Workbench::study("geolift-pooled", {"--set", fmt::format(R"(analyses={{"power": {{"test": "{}"}}}})", test),
                                            "--set", fmt::format("method={}", method)}));
  }
  row("california-sdid with its standard error and the interval", Workbench::study("california-sdid"));
  row("castle-staggered with 999 reassignments and the interval",
      Workbench::study("castle-staggered", {"--with", "placebo"}));
  row("germany-prediction-intervals", Workbench::study("germany-prediction-intervals"));
  row("outcome-only, 200 staggered units on 500 donors, 60 periods",
      bench.simulated({.units = 700, .periods = 60, .treated = 200, .first_start = 31, .starts = 20, .effect = 1},
                      R"("treatment_column": "d")"));
  row("teachers-pooled with its jackknife", Workbench::study("teachers-pooled"));
  row("pooled, 500 staggered units on 100 donors, 60 periods",
      bench.simulated({.units = 600, .periods = 60, .treated = 500, .first_start = 31, .starts = 20, .effect = 1},
                      R"("treatment_column": "d", "method": "pooled")"));
  row("outcome-only, 15,000 donors, 100 periods",
      bench.simulated({.units = 15'001, .periods = 100}, R"("treated": "u0", "treatment_start": 81)"));
}

}  // namespace synthctl::bench
