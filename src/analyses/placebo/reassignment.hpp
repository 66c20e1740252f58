#pragma once

#include "analyses/placebo/placebo.hpp"

/// The results of the placebo test by reassignment, which is for several treated units or for clusters.
namespace synthctl {

/// The fit of one assignment of the treatment, reduced to the mean of its treated units' gaps at each event time.
struct AssignmentFit {
  RefitStatus refit;
  Vector gaps{};
  RatioCurve curve{};  ///< its effects weigh each event time by the units in it

  [[nodiscard]] double ratio() const { return curve.effects.standardise(curve.effects.post_rmspe); }
};

/// The rank of the true assignment among the others, and the tests and the confidence set that follow.
struct Reassignments {
  AssignmentFit own;
  Vector ratios;  ///< the RMSPE ratios of the other assignments that count
  Index rank = 1;
  Index dropped = 0;       ///< assignments that `max_pre_mspe_ratio` left out
  Index perfect_fits = 0;  ///< counted assignments whose mean gap is zero before the start
  bool exhaustive = false;
  std::vector<PeriodTest> periods;
  std::map<long, std::pair<double, Interval>> by_event_time;  ///< the p-value, and the band of the scaled gaps
  ConfidenceSet confidence_set;
  std::vector<PlaceboRun> separate;  ///< each donor treated alone from each start; empty with clusters

  [[nodiscard]] double p_value() const { return rank_share(rank, ratios.size()); }
};

void highlight_reassignments(const Reassignments& test, const Baseline& baseline);
void present_reassignments(const Reassignments& test, Presentation& out);

}  // namespace synthctl
