#pragma once

#include "analyses/placebo/placebo.hpp"

namespace synthctl {

/// One assignment of the treatment, through the mean of its treated units' gaps by event time.
struct Assigned {
  RefitStatus refit;
  Vector gaps{};
  RatioCurve curve{};  ///< its effects weigh each event time by the units in it

  [[nodiscard]] double ratio() const { return curve.effects.standardise(curve.effects.post_rmspe); }
};

struct Reassignments {
  Assigned own;
  Vector ratios;  ///< of those that count
  Index rank = 1;
  Index dropped = 0;       ///< by the fit filter
  Index perfect_fits = 0;  ///< counted assignments whose mean gap is zero before the start
  bool exhaustive = false;
  std::vector<PeriodTest> periods;
  std::map<long, std::pair<double, Interval>> by_event_time;
  ConfidenceSet confidence_set;
  std::vector<PlaceboRun> separate;

  [[nodiscard]] double p_value() const { return rank_share(rank, ratios.size()); }
};

void highlight_reassignments(const Reassignments& test, const Baseline& baseline);
void present_reassignments(const Reassignments& test, Presentation& out);

}  // namespace synthctl
