#pragma once

#include "analyses/refit.hpp"

namespace synthctl {

struct PlaceboOptions {
  bool include_treated = true;
  std::optional<double> max_pre_mspe_ratio;
  double level = 0.95;
  Index draws = 10'000;
  Index seed = 1;

  Keys keys();
};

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
  Index period;
  TailProbabilities raw;
  TailProbabilities standardised;  ///< gaps over the pre-period RMSPE
};

/// The constant effects that the test does not reject.
struct ConfidenceSet {
  double level;
  std::vector<Interval> intervals;  ///< possibly none, possibly unbounded
};

struct Placebo {
  std::vector<PlaceboRun> runs;  ///< with the treated unit; by ratio, largest first
  Index placebos = 0;            ///< counted
  Indices ranks;                 ///< of the treated unit, for each outcome
  std::vector<PeriodTest> periods;
  ConfidenceSet confidence_set;
  std::optional<Interval> rank_range;

  [[nodiscard]] double p_value(Index outcome = 0) const {
    return static_cast<double>(ranks[outcome]) / static_cast<double>(placebos + 1);
  }
};

/// Treats each donor in turn. For one treated unit.
Placebo analyse_placebo(const Baseline& baseline);
void present_placebo(const Placebo& placebo, Presentation& out);

/// For several treated units: compares their average effect with averages of one placebo for each of them.
Findings run_independent_placebos(const Baseline& baseline);

/// Firpo and Possebom (2018): the constant effects c that the ratio test does not reject once c is taken off the
/// treated unit's post-periods, also where it is a placebo's donor. All weights stay as they are. Exact, with no grid.
ConfidenceSet invert_placebo_test(const UnitEstimate& treated, const std::vector<const PlaceboRun*>& placebos,
                                  double level, Warnings& warnings);

/// Whether a placebo fits well enough to count, by `max_pre_mspe_ratio`.
bool passes_fit_filter(const PlaceboOptions& options, const Effects& placebo, const Effects& treated);

}  // namespace synthctl
