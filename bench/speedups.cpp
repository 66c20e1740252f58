// Placebo studies and single fits that are hard for the solvers, beside another build if SYNTHCTL_OTHER names one.
#include <fmt/format.h>

#include <cstdlib>
#include <nlohmann/json.hpp>

#include "process.hpp"

namespace synthctl::bench {
namespace {

// Cross-validation on Kansas, with the outcome in each of the last 39 quarters before the start as a predictor. The
// training step takes them as many quarters earlier as the validation period is long.
Names kansas_with_lags(const std::string& method, int validation_quarters) {
  const double first_validated = 2012.25 - validation_quarters / 4.0;
  return Workbench::study(
      "kansas",
      {"--set", "method=" + method, "--set",
       fmt::format(R"(validation_period={{"from": {}, "to": 2012}})", first_validated), "--set",
       R"(predictors=[{"variable": "lngdpcapita", "aggregate": "each", "period": {"from": 2002.5, "to": 2012}}])"});
}

// Runs the programs in turns, so that both meet the same background load, for 101 rounds or about three seconds.
void print_speedup(const Workbench& bench, const std::string& task, const Names& arguments) {
  const char* other = std::getenv("SYNTHCTL_OTHER");
  Vector own_times;
  Vector other_times;
  while (own_times.size() < 101 && sum(own_times) + sum(other_times) < 3) {
    if (other != nullptr) other_times.push_back(bench.run_once(arguments, other).seconds);
    own_times.push_back(bench.run_once(arguments).seconds);
  }
  const Cost own{.seconds = median(own_times), .megabytes = 0};
  // A long run is not repeated for its status if it has printed that already.
  if (!find_name(arguments, "--json")) static_cast<void>(bench.run_once(arguments + Names{"--json"}));
  Names row{task, bench.output()["search"]["status"], own.time(), "", ""};
  if (other != nullptr) {
    row[3] = Cost{.seconds = median(other_times), .megabytes = 0}.time();
    row[4] = fmt::format("{:.2f}", median(other_times) / own.seconds);
  }
  print_row(row);
}

}  // namespace

void time_speedups(const Workbench& bench) {
  print_heading("Beside another build", {"Task", "Status", "This build", "SYNTHCTL_OTHER", "Times as fast"});
  for (const std::string name : {"germany-unique-cv", "california", "basque", "texas"})
    print_speedup(bench, name + ", placebo study", Workbench::study(name, {"--with", "placebo"}));
  if (const char* cases = std::getenv("SYNTHCTL_CASES")) {
    print_speedup(bench, "slow-one-node-germany",
                  {"run", fmt::format("{}/proof-real/slow-one-node-germany/spec.json", cases), "--threads", "1"});
  }
  for (const int quarters : {8, 20, 39}) {
    for (const std::string method : {"unique-cv", "adh-cv"}) {
      print_speedup(bench, fmt::format("Kansas, {} with 39 lags, validated on {} quarters", method, quarters),
                    kansas_with_lags(method, quarters) + Names{"--json"});
    }
  }
}

}  // namespace synthctl::bench
