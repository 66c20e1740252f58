#pragma once

#include <map>

#include "analyses/refit.hpp"

namespace synthctl {

enum class Scheme : std::uint8_t { reassignment, independent };

struct PlaceboOptions {
  bool include_treated = true;
  std::optional<double> max_pre_mspe_ratio;
  double level = 0.95;
  std::optional<Index> draws;
  Index seed = 1;
  Scheme scheme = Scheme::reassignment;
  Detail detail = Detail::full;

  Keys keys();
};

/// Whether the test reassigns the starts among all units or clusters. Otherwise it treats one donor at a time.
bool reassigns(const PlaceboOptions& options, const Design& design);

/// (1 + placebos at least as extreme) / (1 + placebos); missing without placebos.
inline double rank_share(Index rank, Index placebos) {
  return placebos == 0 ? kMissing : static_cast<double>(rank) / static_cast<double>(placebos + 1);
}

struct PlaceboRun {
  Index unit = 0;
  Refit refit;
  bool is_treated = false;
  bool counted = false;  ///< false if it failed, or the fit filter dropped it
  Index start = 0;
  std::optional<Interval> ratio_range{};  ///< with the ambiguity analysis
  std::optional<Interval> effect_range{};

  [[nodiscard]] const UnitEstimate& fitted() const { return refit.estimate->units.front(); }
  /// The RMSPE ratio by which it is ranked.
  [[nodiscard]] double score(Index outcome = 0) const;
};

/// Each is (1 + placebos at least as extreme) / (1 + placebos).
struct TailProbabilities {
  double two_sided;
  double lower;
  double upper;
};

struct PeriodTest {
  long time;  ///< a position on the axis, or an event time
  TailProbabilities raw;
  TailProbabilities standardised;  ///< gaps over the pre-period RMSPE
};

/// The constant effects that the test does not reject.
struct ConfidenceSet {
  double level;
  std::vector<Interval> intervals;  ///< possibly none, possibly unbounded

  /// The placebos' weights would change with the effect, and were kept. The set is then exact only at zero.
  bool is_approximate = false;

  [[nodiscard]] bool contains(double effect) const;
  /// The least interval that holds them all.
  [[nodiscard]] Interval hull() const;
};

struct Placebo {
  std::vector<PlaceboRun> runs;  ///< with the treated unit; by ratio, largest first
  Index placebos = 0;            ///< counted
  Index perfect_fits = 0;        ///< counted placebos that have no gap before the start
  Indices ranks;                 ///< of the treated unit, for each outcome
  std::vector<PeriodTest> periods;
  ConfidenceSet confidence_set;
  std::optional<Interval> rank_range;

  /// Missing if no placebo is counted.
  [[nodiscard]] double p_value(Index outcome = 0) const { return rank_share(ranks[outcome], placebos); }
};

/// Treats each donor in turn. For one treated unit.
Placebo analyse_placebo(const Baseline& baseline);
void highlight_placebo(const Placebo& placebo, const Baseline& baseline);
void present_placebo(const Placebo& placebo, Presentation& out);

/// For several treated units: each donor treated alone from each start.
std::vector<PlaceboRun> separate_placebos(const Baseline& baseline);
Json present_separate_placebos(const std::vector<PlaceboRun>& runs, Presentation& out);
/// Adds each event time's p-value and band to the event study.
void annotate_events(const std::map<long, std::pair<double, Interval>>& tests, std::string label,
                     Annotations& annotations);
/// Compares their average effect with averages of one separate placebo for each of them.
Findings run_independent_placebos(const Baseline& baseline);
/// Deals their starts to other units, and estimates the whole study again.
Findings run_reassignments(const Baseline& baseline);

/// For a batch: how well the method predicts the post-periods of untreated units.
void measure_prediction_error(const std::vector<PlaceboRun>& runs, const Baseline& baseline);

/// Whether a placebo fits well enough to count, by `max_pre_mspe_ratio`.
bool passes_fit_filter(const PlaceboOptions& options, const Effects& placebo, const Effects& treated);
/// `dropped` are those that the fit filter took.
void warn_if_few(Index counted_placebos, Index dropped, Warnings& warnings);

/// A gap, with the effects of the path that it is from.
struct PlaceboGap {
  double gap;
  const Effects* effects;
};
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
/// Firpo and Possebom (2018): the c that the ratio test does not reject. Exact, with no grid.
ConfidenceSet invert_ratio_test(const RatioCurve& own, const std::vector<RatioCurve>& placebos, double level,
                                Warnings& warnings);
/// The effects of `below` up to `border`, and those of `above` from there on.
ConfidenceSet spliced(const ConfidenceSet& below, const ConfidenceSet& above, double border);
/// Warns if the set is empty or unbounded. `perfect_fits` of the `placebos` have no gap before the start.
void warn_of_shape(const ConfidenceSet& set, Index perfect_fits, Index placebos, const PlaceboOptions& options,
                   Warnings& warnings);
void highlight_confidence_set(const ConfidenceSet& set, const Baseline& baseline);
/// Adds its sentence, and returns its field.
Json present_confidence_set(const ConfidenceSet& set, Section& section);

}  // namespace synthctl
