#pragma once

#include "analyses/interval/interval.hpp"

/// The key `groups`: the effect on each group of treated units, and the difference of each group from the first.
namespace synthctl {

/// The run in which only one group is treated, and the other groups are out of the pool.
struct GroupRun {
  TreatedGroup group;
  Design design{};
  std::optional<Estimate> estimate{};  ///< none if the run failed
  std::optional<AverageInterval> interval{};
  Warnings warnings{};  ///< those that the whole study does not have too
  std::string error{};
};

/// One group's average effects less those of the first group.
struct GroupDifference {
  Index group = 0;  ///< a position among the runs
  Vector by_outcome{};
  std::optional<AverageInterval> test{};
};

struct GroupEffects {
  std::vector<GroupRun> runs;
  std::vector<GroupDifference> differences{};
};

/// Runs each group of a design that has the key `groups`, and compares the groups. It is not in the catalogue, since a
/// key of its own asks for it.
extern const AnalysisInfo kGroups;

/// The p-values and the interval of the difference between two groups' average effects, for each outcome.
///
/// The statistic is z = (e_2 - e_1) / sqrt(s_1^2 + s_2^2), with each group's effect e and scale s as in the analysis
/// `interval`. Each placebo reassigns the starts of both groups among all their units and donors, on `untreated`, which
/// is the study with each group's own gap taken off. A start keeps its group. To test a value of the difference, the
/// error that this value implies is put back into the placebos, since without it they would be too quiet. Throws
/// NotApplicable if there are too few placebos.
AverageInterval test_difference(const Baseline& baseline, const Design& untreated, const GroupRun& first,
                                const GroupRun& second);

void present_groups(const GroupEffects& groups, Presentation& out);

}  // namespace synthctl
