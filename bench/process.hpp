#pragma once

#include "base/json.hpp"
#include "base/text.hpp"
#include "factor_panel.hpp"

namespace synthctl::bench {

struct Cost {
  double seconds;    ///< wall time of the whole process: the median of the runs
  double megabytes;  ///< peak resident memory

  [[nodiscard]] std::string time() const;
  [[nodiscard]] std::string memory() const;
};

/// A scratch folder, in which synthctl is run as a process of its own.
class Workbench {
 public:
  Workbench();
  Workbench(const Workbench&) = delete;
  Workbench& operator=(const Workbench&) = delete;
  ~Workbench();

  [[nodiscard]] std::string path(const std::string& name) const { return folder_ + "/" + name; }
  /// One run, or as many as fit in about a second. It must exit with 0.
  [[nodiscard]] Cost run_once(const Names& arguments, const std::string& program = SYNTHCTL_PROGRAM) const;
  [[nodiscard]] Cost run(const Names& arguments) const;
  /// What the last run printed with --json.
  [[nodiscard]] Json output() const;

  /// `run` of configs/<name>.json on one thread, with its panel from the folder SYNTHCTL_DATA, or else data/.
  static Names study(const std::string& name, const Names& more = {});
  /// `batch` of so many Californian specs into `folder`, on one thread and without figures.
  static Names batch(Index specs, const std::string& folder);
  /// `run` of these further spec keys on a new factor panel, on one thread.
  [[nodiscard]] Names simulated(const FactorPanel& panel, const std::string& keys) const;

 private:
  std::string folder_;
};

Names operator+(Names left, const Names& right);
void print_heading(const std::string& title, const Names& columns);
void print_row(const Names& cells);

void time_single_runs(const Workbench& bench);
void time_placebo_studies(const Workbench& bench);
void time_interval(const Workbench& bench);
void time_speedups(const Workbench& bench);
void time_hard_searches(const Workbench& bench);
void time_floors_and_certificates(const Workbench& bench);
void time_other_methods(const Workbench& bench);
void time_large_pools(const Workbench& bench);
void time_growth(const Workbench& bench);
void time_factor(const Workbench& bench);
void time_orders(const Workbench& bench);
void time_many_refits(const Workbench& bench);
void time_reading(const Workbench& bench);
void time_start(const Workbench& bench);
void time_long_and_wide(const Workbench& bench);

}  // namespace synthctl::bench
