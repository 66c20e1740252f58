// Fisher's randomisation test. If the starts could have fallen on any units, the true assignment's statistic is one
// draw among those of all others, however many units are treated and whatever their donors share.
#include "analyses/placebo/reassignment.hpp"

#include <algorithm>
#include <cmath>

#include "analyses/clusters.hpp"
#include "analyses/interval/scores.hpp"
#include "analyses/placebo/assignments.hpp"
#include "analyses/placebo/exposure.hpp"

namespace synthctl {
namespace {

// A unit with holes cannot take another unit's periods. If the spec allows such units, the draws go without them.
Candidates candidates_for(const PlaceboOptions& options, const Spec& spec) {
  if (!options.includes_treated()) return Candidates::untreated;
  return spec.incomplete_treated == IncompleteTreated::skip ? Candidates::complete : Candidates::all;
}

class ReassignmentTest {
 public:
  explicit ReassignmentTest(const Baseline& baseline, EffectShape shape = EffectShape::constant)
      : baseline_(baseline),
        shape_(shape),
        options_(baseline.options<PlaceboOptions>()),
        assignments_(baseline, {.candidates = candidates_for(options_, *baseline.design.spec),
                                .draws = *options_.draws,
                                .seed = options_.seed}),
        true_effects_(baseline.design.panel->units.size()) {
    for (const MeanPoint& point : mean_path(baseline.estimate, Clock::event)) times_.push_back(point.time);
    for (const TreatedUnit& treated : ever_treated_by_value(baseline.design, baseline.estimate))
      true_effects_[treated.unit].schedule = treated.schedule.get();
  }

  Reassignments run() {
    Reassignments result;
    result.own = measure({.label = "", .estimate = baseline_.estimate, .error = ""});
    result.exhaustive = assignments_.is_exhaustive();
    std::vector<AssignmentFit> draws = draw_and_share();
    report_refits("placebo", refits_of(draws), baseline_.warnings);
    result.dropped = keep_counted(draws, result.own);
    warn_if_few(draws.size(), result.dropped, baseline_.warnings);
    for (const AssignmentFit& draw : draws) result.ratios.push_back(draw.ratio());
    result.rank += static_cast<Index>(
        std::ranges::count_if(result.ratios, [&](double ratio) { return at_least(ratio, result.own.ratio()); }));
    const auto perfect =
        std::ranges::count_if(draws, [](const AssignmentFit& draw) { return draw.curve.effects.fits_perfectly(); });
    result.perfect_fits = static_cast<Index>(perfect);
    if (perfect > 0 || result.own.curve.effects.fits_perfectly()) {
      warn(baseline_.warnings, WarningCode::zero_pre_rmspe,
           "placebo: the mean gap before the start is zero in {} of {}{}. Such a ratio ranks as infinite, and ties "
           "count against the treated units.",
           perfect, counted(draws.size(), "reassignment"),
           result.own.curve.effects.fits_perfectly() ? ", and in the study itself" : "");
    }
    for (Index k = 0; k < times_.size() && !draws.empty(); ++k) test_event_time(k, draws, result);
    result.confidence_set = confidence_set(result, draws);
    if (!baseline_.design.spec->cluster) result.separate = separate_placebos(baseline_);
    return result;
  }

  // The test for the power analysis. Adding an effect is the same as taking its negative off, which the curves give.
  [[nodiscard]] PreparedTest prepare() const {
    const AssignmentFit own = measure({.label = "", .estimate = baseline_.estimate, .error = ""});
    std::vector<AssignmentFit> draws = draw_all(baseline_.design);
    keep_counted(draws, own);
    if (draws.empty()) throw NotApplicable("no placebo could be counted");
    const auto p_value = [own, draws](double effect) {
      const auto is_as_extreme = [&](const AssignmentFit& draw) {
        return at_least(draw.curve.at(-effect), own.curve.at(-effect));
      };
      return rank_share(1 + static_cast<Index>(std::ranges::count_if(draws, is_as_extreme)), draws.size());
    };
    return {.p_value = p_value,
            .least_p_value = rank_share(1, draws.size()),
            .proved = std::ranges::all_of(draws, [](const AssignmentFit& draw) { return draw.refit.proved; })};
  }

 private:
  /// Fits every assignment. `inspect` is called with each refit and its number, before the refit is reduced to its
  /// statistics.
  [[nodiscard]] std::vector<AssignmentFit> draw_all(
      const Design& design, const std::function<void(const Refit&, Index)>& inspect = nullptr) const {
    return parallel_map(baseline_.workers, "placebo", assignments_.size(), [&](Index draw) {
      const Refit placebo = refit(design, fmt::format("draw {}", draw + 1), {.roles = assignments_.roles(draw)});
      if (inspect) inspect(placebo, draw);
      return measure(placebo);
    });
  }

  // If the interval would make the same draws, they are scored for it too.
  [[nodiscard]] std::vector<AssignmentFit> draw_and_share() const {
    const IntervalOptions* interval = interval_that_shares_placebos(baseline_);
    if (interval == nullptr || !options_.includes_treated() || interval->draws != options_.draws ||
        interval->seed != options_.seed)
      return draw_all(baseline_.design);
    const PlaceboScorer scorer(baseline_, false);
    std::vector<PlaceboScore>& scores = baseline_.shared->placebo_scores.emplace(assignments_.size());
    return draw_all(baseline_.design, [&](const Refit& placebo, Index draw) { scores[draw] = scorer.score(placebo); });
  }

  // Removes the draws that failed or that `max_pre_mspe_ratio` rules out, and returns the number of the latter.
  Index keep_counted(std::vector<AssignmentFit>& draws, const AssignmentFit& own) const {
    std::erase_if(draws, [](const AssignmentFit& draw) { return !draw.refit.error.empty(); });
    return std::erase_if(draws, [&](const AssignmentFit& draw) {
      return !passes_fit_filter(options_, draw.curve.effects, own.curve.effects);
    });
  }

  // Averages a refit's gaps g and exposures x by event time. With the effect c taken off, the squared post-period RMSPE
  // is the weighted mean of (g - c x)^2. Completing the square in c gives the curve's variance, offset and slope.
  [[nodiscard]] AssignmentFit measure(const Refit& refit) const {
    AssignmentFit result{.refit = RefitStatus(refit)};
    if (!refit.estimate) return result;
    Column weights = Column::Zero(std::ssize(times_));
    Column gaps = weights;
    Column exposures = weights;
    for (const UnitEstimate& unit : refit.estimate->units) {
      const Column own = exposure(baseline_.design, unit, true_effects_, shape_);
      for (Index t = 0, k = 0; t < unit.schedule().periods.size(); ++t) {
        const long time = unit.schedule().event_time(unit.schedule().periods[t]);
        while (k + 1 < times_.size() && times_[k] < time) ++k;
        if (times_[k] != time) continue;  // only a start that the study left out has this event time
        weights[k] += unit.treated.weight;
        gaps[k] += unit.treated.weight * unit.path().gap[t];
        exposures[k] += unit.treated.weight * own[t];
      }
    }
    // A small cluster may have too few units for all of a treated cluster's starts, so an event time may have no unit.
    for (Column* total : {&gaps, &exposures}) *total = (weights.array() > 0).select(total->cwiseQuotient(weights), 0.0);
    const auto before = std::ranges::lower_bound(times_, 0) - times_.begin();
    Column pre = weights;
    Column post = weights;
    pre.tail(weights.size() - before).setZero();
    post.head(before).setZero();
    const auto moment = [](const Column& over, const Column& left, const Column& right) {
      return over.dot(left.cwiseProduct(right)) / over.sum();
    };
    const Effects effects{.pre_rmspe = std::sqrt(moment(pre, gaps, gaps)),
                          .post_rmspe = std::sqrt(moment(post, gaps, gaps)),
                          .average_effect = post.dot(gaps) / post.sum(),
                          .noise = refit.estimate->effects().noise};
    const double slope = -std::sqrt(moment(post, exposures, exposures));
    const double offset = slope == 0 ? 0 : -moment(post, gaps, exposures) / slope;
    const Column unexplained = slope == 0 ? gaps : Column(gaps + exposures * (offset / slope));
    result.curve = {
        .effects = effects, .variance = moment(post, unexplained, unexplained), .offset = offset, .slope = slope};
    result.gaps = to_vector(gaps);
    return result;
  }

  // Gaps are compared over their own pre-period RMSPE, as large units have large gaps without any effect.
  void test_event_time(Index k, const std::vector<AssignmentFit>& draws, Reassignments& result) const {
    const Effects& own = result.own.curve.effects;
    std::vector<PlaceboGap> gaps;
    Vector scaled;
    for (const AssignmentFit& draw : draws) {
      gaps.push_back({.gap = draw.gaps[k], .effects = &draw.curve.effects});
      const double standardised = draw.curve.effects.standardise(draw.gaps[k]);
      scaled.push_back(std::isinf(standardised) ? standardised : standardised * own.pre_rmspe);
    }
    const PeriodTest test = test_period(times_[k], {.gap = result.own.gaps[k], .effects = &own}, gaps);
    if (times_[k] >= 0) result.periods.push_back(test);
    std::ranges::sort(scaled);
    const auto tail = static_cast<Index>((1 - options_.level) / 2 * static_cast<double>(scaled.size()));
    result.by_event_time[times_[k]] = {test.standardised.two_sided, {scaled[tail], scaled[scaled.size() - 1 - tail]}};
  }

  // A ratio curve keeps its placebo's weights. That is exact unless they were fitted to treated cells, and then it is
  // exact only at the effect that was taken off for the fit. So if the test rejects zero, the draws are fitted again
  // with the estimate taken off, and each effect is judged by the nearer of the two sets of fits. The set then agrees
  // with the test at zero.
  [[nodiscard]] ConfidenceSet confidence_set(const Reassignments& result,
                                             const std::vector<AssignmentFit>& draws) const {
    const bool is_approximate = options_.includes_treated() && placebos_fit_treated_cells(baseline_.design);
    ConfidenceSet set = invert_ratio_test(result.own.curve, curves_of(draws, 0), options_.level, baseline_.warnings);
    const double estimate = result.own.curve.effects.average_effect;
    if (is_approximate && !set.contains(0) && estimate != 0) {
      Revision revision;
      for (const TreatedUnit& treated : baseline_.design.ever_treated()) {
        for (Index period = 0; period < baseline_.design.panel->axis.size(); ++period) {
          if (treated.schedule->is_treated_in(period))
            revision.removed_effects.push_back({.unit = treated.unit, .period = period, .amount = estimate});
        }
      }
      Warnings given_already;
      std::vector<AssignmentFit> again = draw_all(revise(baseline_.design, std::move(revision), given_already));
      keep_counted(again, result.own);
      const ConfidenceSet near_estimate =
          invert_ratio_test(result.own.curve, curves_of(again, estimate), options_.level, given_already);
      set = estimate > 0 ? spliced(set, near_estimate, estimate / 2) : spliced(near_estimate, set, estimate / 2);
    }
    set.is_approximate = is_approximate;
    warn_of_shape(set, result.perfect_fits, draws.size(), options_, baseline_.warnings);
    return set;
  }

  // The curves as functions of the whole effect, for draws that were fitted with `taken_off` removed already.
  static std::vector<RatioCurve> curves_of(const std::vector<AssignmentFit>& draws, double taken_off) {
    std::vector<RatioCurve> curves;
    for (const AssignmentFit& draw : draws) curves.emplace_back(draw.curve).offset -= draw.curve.slope * taken_off;
    return curves;
  }

  const Baseline& baseline_;
  EffectShape shape_;
  const PlaceboOptions& options_;
  OtherAssignments assignments_;
  std::vector<UnitEffect> true_effects_;  // by unit
  std::vector<long> times_;               // the study's event times, ascending
};

Reassignments analyse_reassignments(const Baseline& baseline) { return ReassignmentTest(baseline).run(); }

}  // namespace

Findings run_reassignments(const Baseline& baseline) {
  return run_with<analyse_reassignments, present_reassignments, highlight_reassignments>(baseline);
}

PreparedTest prepare_placebo_test(const Baseline& baseline, EffectShape shape) {
  return ReassignmentTest(baseline, shape).prepare();
}

}  // namespace synthctl
