#pragma once

#include "analyses/interval/scores.hpp"

/// The interval for the average effect, whatever the effect's path over time.
///
/// The estimated gap is taken off the treated cells, and the placebo test's assignments are scored on those data by
/// z = e / s. With n placebos, k = max(1, floor((1 - level)(n + 1))) and q the k-th largest |z|, the interval is e +- q
/// s. If the treated units are exchangeable with the others, the study's own |z| without its effect exceeds q with
/// probability k / (n + 1).
namespace synthctl {

/// One outcome's interval, and the p-values of the hypothesis that its average effect is zero.
struct OutcomeInterval {
  ScaledEffect own;
  Interval average_effect{};
  double p_value = 0;    ///< two-sided
  double p_greater = 0;  ///< against an effect above zero
  double p_less = 0;
  /// The same interval in other terms, where they follow from the average effect.
  std::optional<Interval> percent_effect{};
  Interval cumulative_effect{};
  std::optional<Interval> total_effect{};
};

/// The result of the analysis `interval`.
struct AverageInterval {
  double level = 0;  ///< the level that this number of placebos attains
  Index placebos = 0;
  std::vector<OutcomeInterval> outcomes{};
};

/// Computes the analysis. Throws NotApplicable if there are too few placebos, or no noise.
AverageInterval analyse_interval(const Baseline& baseline);

/// The scores of the placebos that could be fitted. It fits them, unless the placebo test has done so.
std::vector<PlaceboScore> placebo_scores(const Baseline& baseline);

/// Warns where the placebos are no guide to the study's error, or where one donor accounts for the finding.
void warn_of_interval(const OutcomeInterval& interval, const std::vector<PlaceboScore>& scores,
                      const Baseline& baseline);

void present_interval(const AverageInterval& interval, Presentation& out);

}  // namespace synthctl
