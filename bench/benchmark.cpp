// Times whole runs of synthctl, and prints the tables of docs/performance.md. Usage: benchmark [PART...]
#include <fmt/format.h>

#include <algorithm>

#include "process.hpp"

int main(int count, char** words) {
  using namespace synthctl;
  using namespace synthctl::bench;
  // The parts that measure memory come first, while this process is small.
  const Names names{"reading", "start",    "long",   "runs",   "growth", "pools",    "methods", "floors",
                    "placebo", "interval", "factor", "orders", "refits", "speedups", "hard"};
  const std::vector parts{time_reading,         time_start,       time_long_and_wide, time_single_runs,
                          time_growth,          time_large_pools, time_other_methods, time_floors_and_certificates,
                          time_placebo_studies, time_interval,    time_factor,        time_orders,
                          time_many_refits,     time_speedups,    time_hard_searches};
  try {
    const Workbench bench;
    for (const std::string& name : count > 1 ? Names(words + 1, words + count) : names) {
      const auto part = find_name(names, name);
      if (!part) throw std::runtime_error("there is no such part." + suggestion(name, names));
      parts[*part](bench);
    }
  } catch (const std::exception& error) {
    fmt::print(stderr, "benchmark: {}\n", error.what());
    return 1;
  }
  return 0;
}
