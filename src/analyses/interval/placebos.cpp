// Fits and scores the placebos from which the interval for the average effect is made.
#include "analyses/interval/interval.hpp"

#include <algorithm>

#include "analyses/interval/removed_gap.hpp"
#include "analyses/placebo/assignments.hpp"
#include "base/random.hpp"

namespace synthctl {
namespace {

// One treated unit has each donor as a placebo in turn, up to this number. Beyond it they are drawn.
constexpr Index kMostDonorsInTurn = 1000;
std::vector<PlaceboScore> score_each_donor(const Baseline& baseline, const Design& design,
                                           const PlaceboScorer& scorer) {
  const auto& options = baseline.options<IntervalOptions>();
  Indices donors = design.donors;
  if (donors.size() > std::max(kMostDonorsInTurn, *options.draws)) {
    donors = donors_by_value(design, baseline.estimate);
    Random(*options.seed).shuffle(donors);
    donors.resize(*options.draws);
  }

  return parallel_map(baseline.workers, "interval", donors.size(), [&](Index k) {
    return scorer.score(refit(design, design.unit_name(donors[k]), {.roles = swapped_with_treated(design, donors[k])}));
  });
}

std::vector<PlaceboScore> score_reassignments(const Baseline& baseline, const Design& design,
                                              const PlaceboScorer& scorer) {
  const auto& options = baseline.options<IntervalOptions>();
  const OtherAssignments assignments(
      baseline, {.candidates = Candidates::complete, .draws = *options.draws, .seed = *options.seed});
  return parallel_map(baseline.workers, "interval", assignments.size(), [&](Index draw) {
    return scorer.score(refit(design, fmt::format("draw {}", draw + 1), {.roles = assignments.roles(draw)}));
  });
}

std::vector<PlaceboScore> fit_and_score(const Baseline& baseline) {
  const bool removes_gap = placebos_fit_treated_cells(baseline.design);
  const Design design =
      removes_gap
          ? without_estimated_gaps(baseline.design, {{.design = &baseline.design, .estimate = &baseline.estimate}})
          : baseline.design;
  const PlaceboScorer scorer(baseline, removes_gap);
  const bool is_one_unit = design.has_one_treated() && !design.spec->cluster;
  auto scores =
      is_one_unit ? score_each_donor(baseline, design, scorer) : score_reassignments(baseline, design, scorer);
  report_refits("interval", refits_of(scores), baseline.warnings);
  return scores;
}

}  // namespace

std::vector<PlaceboScore> placebo_scores(const Baseline& baseline) {
  const bool are_shared = baseline.shared != nullptr && baseline.shared->placebo_scores;
  auto scores = are_shared ? std::move(*baseline.shared->placebo_scores) : fit_and_score(baseline);
  std::erase_if(scores, [](const PlaceboScore& score) { return score.outcomes.empty(); });
  const double widening = placebo_widening(baseline.design, baseline.estimate);
  for (PlaceboScore& score : scores) {
    for (ScaledEffect& outcome : score.outcomes) outcome.effect *= widening;
  }
  return scores;
}

}  // namespace synthctl
