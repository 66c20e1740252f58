// Problems that need many nodes of the exact search, beside another build if SYNTHCTL_OTHER names one.
#include <fmt/format.h>

#include <cstdlib>
#include <nlohmann/json.hpp>

#include "process.hpp"

namespace synthctl::bench {
namespace {

// How many of a run's fits are proved, with their nodes and the run's time.
std::string proof_summary(const Workbench& bench, const Names& arguments, const std::string& program) {
  const Cost cost = bench.run_once(arguments + Names{"--json"}, program);
  const Json result = bench.output();
  const Json fits = result.contains("placebo") ? result["placebo"]["units"] : Json::array({result});
  Index proved = 0;
  Index nodes = 0;
  for (const Json& fit : fits) {
    proved += fit["search"]["status"] == "optimal" ? 1 : 0;
    nodes += fit["search"].value("nodes", Index{0});
  }
  return fmt::format("{} of {} proved, {}, {}", proved, fits.size(), counted(nodes, "node"), cost.time());
}

}  // namespace

void time_hard_searches(const Workbench& bench) {
  print_heading("Hard searches", {"Task", "This build", "SYNTHCTL_OTHER"});
  const char* other = std::getenv("SYNTHCTL_OTHER");
  const auto row = [&](const std::string& task, const Names& arguments) {
    print_row({task, proof_summary(bench, arguments, SYNTHCTL_PROGRAM),
               other != nullptr ? proof_summary(bench, arguments, other) : ""});
  };
  if (const char* cases = std::getenv("SYNTHCTL_CASES")) {
    for (const char* name : {"limit-floor-texas", "slow-floor-kansas", "timeout-floor-quota", "slow-quota"})
      row(name, {"run", fmt::format("{}/proof-real/{}/spec.json", cases, name), "--threads", "1"});
  }
  row("texas, placebo study at a floor of 1e-2",
      Workbench::study("texas", {"--with", "placebo", "--set", "weight_floor=1e-2"}));
}

}  // namespace synthctl::bench
