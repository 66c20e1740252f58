#pragma once

#include <algorithm>
#include <functional>

#include "design/revision.hpp"
#include "report/estimate/records.hpp"

/// What all analyses share: the baseline that they start from, the refit of a revised study, and helpers for rank
/// tests.
namespace synthctl {

/// An analysis makes no sense for this design. The run goes on without it, and a warning gives this reason.
class NotApplicable : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// What the results of a run will be used for. Work that nobody will see is left out.
struct RunOptions {
  Extent extent = Extent::figures;  ///< the most that will be reported
  bool is_compared = false;         ///< a batch compares it with other specs, which takes further measures
};

struct SharedRefits;

/// What every analysis starts from.
struct Baseline {
  const Design& design;
  const Estimate& estimate;
  const Workers& workers;
  Warnings& warnings;
  Highlights& highlights;
  const Options& own;  ///< the options of the analysis that is running
  RunOptions run{};
  SharedRefits* shared = nullptr;  ///< null where only one analysis runs, as in a window of the power analysis

  template <class Own>
  [[nodiscard]] const Own& options() const {
    return *own.get<Own>();
  }
  /// Adds an interval for the average effect to the highlights. `name` heads its columns in a batch's comparison.
  void add_interval(std::string name, std::string label, const Interval& range,
                    std::optional<double> centre = {}) const;
  /// The one treated unit's estimate. Throws NotApplicable if several units are treated.
  [[nodiscard]] const UnitEstimate& only_unit() const;
  /// Throws NotApplicable if the starts are staggered.
  void require_one_start() const;
};

/// Makes an AnalysisInfo::run of an analysis's functions. `compute(baseline)` runs at once, and so does
/// `highlight(result, baseline)`, which adds to `baseline.highlights`. `present(result, out)` runs for each report.
template <auto compute, auto present, auto... highlight>
Findings run_with(const Baseline& baseline) {
  auto result = compute(baseline);
  (highlight(result, baseline), ...);
  return [kept = std::move(result)](Presentation& out) { present(kept, out); };
}

/// Estimates the study with a revision. An error of the revision or of the estimate is kept in the refit.
/// `inspect` is called on success, with the refit's own design, which is not kept.
Refit refit(const Design& study, std::string label, Revision revision,
            const std::function<void(const Design&, Estimate&)>& inspect = nullptr);

/// Whether the weights of a placebo can depend on treated cells, if the treated units are among its donors. That is so
/// with staggered starts, with a method that fits the post-periods, and with periods that reach into the treatment.
bool placebos_fit_treated_cells(const Design& design);

/// How a refit ended. For a refit that only feeds a statistic, this is kept in place of its estimate.
struct RefitStatus {
  std::string label;
  std::string error;  ///< empty if it ran
  bool proved = true;

  RefitStatus() = default;
  explicit RefitStatus(const Refit& refit)
      : label(refit.label), error(refit.error), proved(!refit.estimate || refit.estimate->is_proved()) {}
};

/// Warns of the refits that failed or ended without a proof. If `count` gives the number of all refits, `refits` may
/// leave out those that went well.
void report_refits(const char* analysis, const std::vector<RefitStatus>& refits, Warnings& warnings,
                   std::optional<Index> count = {});

/// The status of each run's member `refit`.
template <class Run>
std::vector<RefitStatus> refits_of(const std::vector<Run>& runs) {
  std::vector<RefitStatus> refits;
  for (const Run& run : runs) refits.emplace_back(run.refit);
  return refits;
}

/// Whether value >= threshold, up to rounding error and `noise`, so that units with the same data count as ties.
bool at_least(double value, double threshold, double noise = 0);

/// The positions in `estimate.units`, sorted by start and then by outcome, so that names do not change seeded draws.
Indices treated_by_value(const Estimate& estimate);
/// The treated units in that order, followed by those that were left out for lack of a donor.
std::vector<TreatedUnit> ever_treated_by_value(const Design& design, const Estimate& estimate);
/// The design's donors, likewise sorted by their values.
Indices donors_by_value(const Design& design, const Estimate& estimate);

/// The level of a rank test. A test that ranks among n values can have only the levels 1 - k / n.
struct AttainedLevel {
  double level;
  Index rejecting_ranks;  ///< ranks up to this reject; 0 if none can
};
/// The least level of at least `wanted` that a rank among `count` values attains. If there is none, it is the highest
/// level, with a warning that calls the values `things`.
AttainedLevel attainable_level(double wanted, Index count, const char* analysis, const char* things,
                               Warnings& warnings);

}  // namespace synthctl
