#pragma once

#include <map>

#include "analyses/placebo.hpp"

namespace synthctl {

struct GroupPlacebo {
  struct EventTest {
    double p_value;
    Interval band;  ///< the middle of the placebo averages, at the spec's level
  };

  std::vector<PlaceboRun> runs;  ///< each donor at each start
  Index averages = 0;            ///< compared with
  bool exhaustive = false;       ///< they are all there are, not draws
  Index rank = 0;                ///< by the average effect's size
  double level = 0;
  std::map<long, EventTest> by_event_time;

  [[nodiscard]] double p_value() const { return static_cast<double>(rank) / static_cast<double>(averages + 1); }
};

/// For several treated units: compares their average effect with averages of one placebo for each of them.
GroupPlacebo analyse_group_placebo(const Baseline& baseline);

}  // namespace synthctl
