#pragma once

#include <map>

#include "analyses/refit.hpp"

/// The analysis `placebo`, which treats other units in place of the treated ones and ranks the study among them.
/// one_unit.cpp has the test for one treated unit, and reassignment.cpp and independent.cpp have the two schemes for
/// several.
namespace synthctl {

/// How the placebos are made for several treated units.
enum class Scheme : std::uint8_t { reassignment, independent };

struct PlaceboOptions {
  std::optional<bool> treated_in_pools;  ///< the key `include_treated`
  std::optional<double> max_pre_mspe_ratio;
  double level = 0.95;
  std::optional<Index> draws;
  Index seed = 1;
  Scheme scheme = Scheme::reassignment;
  Detail detail = Detail::full;

  Keys keys();
  /// Fills in the default of `include_treated`, which depends on the method.
  void resolve_pools(const MethodInfo& method);
  [[nodiscard]] bool includes_treated() const { return treated_in_pools.value(); }
};

/// Whether the test reassigns the starts among all units or clusters. Otherwise it treats one donor at a time.
bool reassigns(const PlaceboOptions& options, const Design& design);

/// The p-value rank / (1 + placebos), where `rank` is 1 plus the number of placebos that are at least as extreme. It is
/// missing if there are no placebos.
inline double rank_share(Index rank, Index placebos) {
  return placebos == 0 ? kMissing : static_cast<double>(rank) / static_cast<double>(placebos + 1);
}

/// The refit in which one unit alone is treated.
struct PlaceboRun {
  Index unit = 0;
  Refit refit;
  bool is_treated = false;
  bool counted = false;  ///< false if it failed, or the fit filter dropped it
  Index start = 0;
  std::optional<Interval> ratio_range{};  ///< set only under the ambiguity analysis, as is `effect_range`
  std::optional<Interval> effect_range{};

  [[nodiscard]] const UnitEstimate& fitted() const { return refit.estimate->units.front(); }
  /// The RMSPE ratio by which it is ranked.
  [[nodiscard]] double score(Index outcome = 0) const;
};

/// The p-values of one gap. Each is (1 + placebos at least as extreme) / (1 + placebos).
struct TailProbabilities {
  double two_sided;
  double lower;
  double upper;
};

/// The placebo test of one period's gap.
struct PeriodTest {
  long time;  ///< a position on the axis, or an event time
  TailProbabilities raw;
  TailProbabilities standardised;  ///< gaps over the pre-period RMSPE
};

/// The constant effects that the test does not reject.
struct ConfidenceSet {
  double level;
  std::vector<Interval> intervals;  ///< possibly none, possibly unbounded

  /// Whether the placebos' weights were held fixed although they would change with the effect.
  bool is_approximate = false;

  [[nodiscard]] bool contains(double effect) const;
  /// The smallest interval that holds the whole set.
  [[nodiscard]] Interval hull() const;
};

/// The result of the test for one treated unit.
struct Placebo {
  std::vector<PlaceboRun> runs;  ///< the placebos and the treated unit, the largest ratio first
  Index placebos = 0;            ///< the number of placebos that count
  Index perfect_fits = 0;        ///< counted placebos that have no gap before the start
  Indices ranks;                 ///< of the treated unit, for each outcome
  std::vector<PeriodTest> periods;
  ConfidenceSet confidence_set;
  std::optional<Interval> rank_range;  ///< the best and the worst rank over equally good predictor weights

  /// Missing if no placebo is counted.
  [[nodiscard]] double p_value(Index outcome = 0) const { return rank_share(ranks[outcome], placebos); }
};

/// The test for one treated unit, which treats each donor in turn.
Placebo analyse_placebo(const Baseline& baseline);
void highlight_placebo(const Placebo& placebo, const Baseline& baseline);
void present_placebo(const Placebo& placebo, Presentation& out);

/// Puts the rank of any of the tests into the opening, and returns the answer for the table of checks.
Answer placebo_answer(Index rank, Index placebos, Presentation& out);

/// For several treated units: each donor treated alone from each start.
std::vector<PlaceboRun> separate_placebos(const Baseline& baseline);
/// Adds the tables of the separate placebos, and returns their field.
Json present_separate_placebos(const std::vector<PlaceboRun>& runs, Presentation& out);
/// Adds each event time's p-value and band to the event study.
void annotate_events(const std::map<long, std::pair<double, Interval>>& tests, std::string label,
                     Annotations& annotations);
/// Compares the treated units' average effect with averages that take one separate placebo for each treated unit.
Findings run_independent_placebos(const Baseline& baseline);
/// Reassigns the treated units' starts to other units, and estimates the whole study again for each assignment.
Findings run_reassignments(const Baseline& baseline);

/// For a batch: how well the method predicts the post-periods of untreated units.
void measure_prediction_error(const std::vector<PlaceboRun>& runs, const Baseline& baseline);

/// Whether a placebo fits well enough to count, by `max_pre_mspe_ratio`.
bool passes_fit_filter(const PlaceboOptions& options, const Effects& placebo, const Effects& treated);
/// Warns if too few placebos count for a small p-value. `dropped` is the number that `max_pre_mspe_ratio` left out.
void warn_if_few(Index counted_placebos, Index dropped, Warnings& warnings);

/// A gap, with the effects of the path that it is from.
struct PlaceboGap {
  double gap;
  const Effects* effects;
};
/// Ranks the treated unit's gap in one period among the placebos' gaps.
PeriodTest test_period(long time, const PlaceboGap& treated, const std::vector<PlaceboGap>& placebos);
Table period_tests_table(const std::vector<PeriodTest>& tests, const Design& design, Clock clock);

/// The RMSPE ratio once the constant effect c is taken off all treated cells, with the weights and the pre-period RMSPE
/// as they are. The squared post-period RMSPE is then variance + (offset + slope c)^2.
struct RatioCurve {
  Effects effects;
  double variance;
  double offset;
  double slope;

  [[nodiscard]] double at(double effect) const;
};
/// The constant effects c that the ratio test does not reject (Firpo and Possebom 2018). The ends of the set are
/// crossings of the curves, so no grid is needed.
ConfidenceSet invert_ratio_test(const RatioCurve& own, const std::vector<RatioCurve>& placebos, double level,
                                Warnings& warnings);
/// The effects of `below` up to `border`, and those of `above` from there on.
ConfidenceSet spliced(const ConfidenceSet& below, const ConfidenceSet& above, double border);
/// Warns if the set is empty or unbounded. `perfect_fits` of the `placebos` have no gap before the start.
void warn_of_shape(const ConfidenceSet& set, Index perfect_fits, Index placebos, const PlaceboOptions& options,
                   Warnings& warnings);
/// Offers the set's hull as an interval for the effect.
void highlight_confidence_set(const ConfidenceSet& set, const Baseline& baseline);
/// Adds a sentence on the confidence set to `section`, and returns the set's field for result.json.
Json present_confidence_set(const ConfidenceSet& set, Section& section);

}  // namespace synthctl
