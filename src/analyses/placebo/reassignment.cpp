// Fisher's randomisation test. If the starts could have fallen on any units, the true assignment's statistic is one
// draw among those of all others, however many units are treated and whatever their donors share.
#include "analyses/placebo/reassignment.hpp"

#include <algorithm>
#include <cmath>

#include "analyses/clusters.hpp"
#include "analyses/power/planted_effect.hpp"
#include "base/random.hpp"
#include "design/assignment.hpp"
#include "design/data_check.hpp"

namespace synthctl {
namespace {

// Who takes each seat, in each draw.
class Dealer {
 public:
  explicit Dealer(const Baseline& baseline) : design_(baseline.design), options_(baseline.options<PlaceboOptions>()) {
    const Clusters clusters = clusters_of(design_, baseline.estimate);
    warn_of_split_clusters(design_, clusters, baseline.warnings);
    seats_.assign(clusters.begin(), clusters.begin() + static_cast<std::ptrdiff_t>(count_treated(clusters)));
    Indices incomplete;
    for (const TreatedUnit& treated : ever_treated_by_value(design_, baseline.estimate)) {
      if (options_.include_treated && !is_complete(design_, treated.unit)) incomplete.push_back(treated.unit);
    }
    std::ranges::sort(incomplete);
    if (!incomplete.empty()) {
      throw NotApplicable(fmt::format(
          "it gives any start to any unit, and {} lack the data for other starts. Set \"include_treated\": false",
          listing(design_.unit_names(incomplete))));
    }
    deck_.assign(clusters.begin() + (options_.include_treated ? 0 : std::ssize(seats_)), clusters.end());
    if (deck_.size() < seats_.size() + (design_.spec->donors.not_yet_treated ? 0 : 1)) {
      throw NotApplicable(fmt::format("it deals {} among {}, which leaves no donor", counted(seats_.size(), "start"),
                                      counted(deck_.size(), cluster_noun(design_))));
    }
    list_if_few();
  }

  [[nodiscard]] bool is_exhaustive() const { return !listed_.empty(); }
  [[nodiscard]] Index draws() const { return is_exhaustive() ? listed_.size() : *options_.draws; }

  void deal_to(Design& design, Index draw) const {
    Indices takers = is_exhaustive() ? listed_[draw] : first_indices(deck_.size());
    if (!is_exhaustive()) Random(options_.seed, draw).shuffle(takers);
    deal(design, seats_, deck_, takers);
    if (design.spec->treated_weights && design.spec->treated_weights->common) weigh_treated_units(design);
  }

 private:
  // Seats of one kind give the same study whichever of their takers gets which.
  [[nodiscard]] Indices kinds_of_seats() const {
    const bool weights_stay = design_.spec->treated_weights && !design_.spec->treated_weights->common;
    std::vector<std::vector<std::pair<const Schedule*, double>>> roles;
    Indices kinds;
    for (const Cluster& seat : seats_) {
      auto& own = roles.emplace_back();
      for (const TreatedUnit& each : seat.treated)
        own.emplace_back(each.schedule.get(), weights_stay ? each.weight : 0);
      if (!weights_stay && std::ranges::count(own, own.front()) == std::ssize(own)) own.resize(1);
      kinds.push_back(static_cast<Index>(std::ranges::find(roles, own) - roles.begin()));
    }
    return kinds;
  }

  // Every assignment but the true one, if they are no more than the draws.
  void list_if_few() {
    Indices truth = kinds_of_seats();
    double count = 1;
    for (Index k = 0; k < truth.size(); ++k) {
      count *=
          static_cast<double>(deck_.size() - k) /
          static_cast<double>(std::count(truth.begin(), truth.begin() + static_cast<std::ptrdiff_t>(k) + 1, truth[k]));
    }
    if (count > static_cast<double>(*options_.draws) + (options_.include_treated ? 1.5 : 0.5)) return;
    truth.resize(deck_.size(), seats_.size());
    Indices hand = truth;
    std::ranges::sort(hand);
    do {
      if (options_.include_treated && hand == truth) continue;
      Indices& takers = listed_.emplace_back();
      Indices left = hand;
      for (Index k = 0; k < seats_.size(); ++k) {
        takers.push_back(static_cast<Index>(std::ranges::find(left, truth[k]) - left.begin()));
        left[takers.back()] = seats_.size();
      }
    } while (std::ranges::next_permutation(hand).found);
  }

  const Design& design_;
  const PlaceboOptions& options_;
  Clusters seats_;
  Clusters deck_;
  std::vector<Indices> listed_;
};

class ReassignmentTest {
 public:
  explicit ReassignmentTest(const Baseline& baseline, Dose dose = Dose::constant)
      : baseline_(baseline),
        dose_(dose),
        options_(baseline.options<PlaceboOptions>()),
        dealer_(baseline),
        true_schedules_(baseline.design.panel->units.size()) {
    for (const MeanPoint& point : mean_path(baseline.estimate, Clock::event)) times_.push_back(point.time);
    for (const TreatedUnit& treated : ever_treated_by_value(baseline.design, baseline.estimate))
      true_schedules_[treated.unit] = treated.schedule.get();
  }

  Reassignments run() {
    Reassignments result;
    result.own = measure({"", baseline_.estimate, ""});
    result.exhaustive = dealer_.is_exhaustive();
    std::vector<Assigned> draws = draw_all(baseline_.design);
    report_refits("placebo", refits_of(draws), baseline_.warnings);
    result.dropped = keep_counted(draws, result.own);
    warn_if_few(draws.size(), result.dropped, baseline_.warnings);
    for (const Assigned& draw : draws) result.ratios.push_back(draw.ratio());
    result.rank += static_cast<Index>(
        std::ranges::count_if(result.ratios, [&](double ratio) { return at_least(ratio, result.own.ratio()); }));
    const auto perfect =
        std::ranges::count_if(draws, [](const Assigned& draw) { return draw.curve.effects.fits_perfectly(); });
    if (perfect > 0 || result.own.curve.effects.fits_perfectly()) {
      warn(baseline_.warnings, WarningCode::zero_pre_rmspe,
           "placebo: the mean gap before the start is zero in {} of {}{}. Such a ratio ranks as infinite, and ties "
           "count against the treated units.",
           perfect, counted(draws.size(), "reassignment"),
           result.own.curve.effects.fits_perfectly() ? ", and in the study itself" : "");
    }
    for (Index k = 0; k < times_.size() && !draws.empty(); ++k) test_event_time(k, draws, result);
    result.confidence_set = confidence_set(result, std::move(draws));
    if (!baseline_.design.spec->cluster) result.separate = separate_placebos(baseline_);
    return result;
  }

  [[nodiscard]] Trial trial() const {
    const Assigned own = measure({"", baseline_.estimate, ""});
    std::vector<Assigned> draws = draw_all(baseline_.design);
    keep_counted(draws, own);
    if (draws.empty()) throw NotApplicable("no placebo could be counted");
    const auto p_value = [own, draws](double effect) {
      const auto is_as_extreme = [&](const Assigned& draw) {
        return at_least(draw.curve.at(-effect), own.curve.at(-effect));
      };
      return rank_share(1 + static_cast<Index>(std::ranges::count_if(draws, is_as_extreme)), draws.size());
    };
    return {p_value, rank_share(1, draws.size()),
            std::ranges::all_of(draws, [](const Assigned& draw) { return draw.refit.proved; })};
  }

 private:
  [[nodiscard]] std::vector<Assigned> draw_all(const Design& design) const {
    return parallel_map(baseline_.workers, "placebo", dealer_.draws(), [&](Index draw) {
      return measure(refit(design, fmt::format("draw {}", draw + 1),
                           [&](Design& copy, Warnings& /*warnings*/) { dealer_.deal_to(copy, draw); }));
    });
  }

  // Returns how many the fit filter dropped.
  Index keep_counted(std::vector<Assigned>& draws, const Assigned& own) const {
    std::erase_if(draws, [](const Assigned& draw) { return !draw.refit.error.empty(); });
    return std::erase_if(draws, [&](const Assigned& draw) {
      return !passes_fit_filter(options_, draw.curve.effects, own.curve.effects);
    });
  }

  // How much of an effect on the truly treated cells shows in each of a unit's gaps.
  [[nodiscard]] Column exposure(const UnitEstimate& unit) const {
    const Indices& periods = unit.schedule().periods;
    Column shares = Column::Zero(std::ssize(periods));
    const auto add = [&](Index member, double weight) {
      const Schedule* truth = true_schedules_[member];
      if (weight == 0 || truth == nullptr) return;
      for (Index t = periods.size(); t-- > 0 && periods[t] >= truth->start;) {
        if (periods[t] < truth->end) shares[t] += weight * dose_at(dose_, baseline_.design, member, periods[t]);
      }
    };
    add(unit.treated.unit, 1);
    for (Index j = 0; j < unit.donors.size(); ++j) add(unit.donors[j], -unit.fit.donor_weights[j]);
    if (!unit.fit.time_weights.empty())
      shares.array() -= dot(unit.fit.time_weights, select(values_of(shares), unit.schedule().fit_rows()));
    return shares;
  }

  [[nodiscard]] Assigned measure(const Refit& refit) const {
    Assigned result{RefitStatus(refit)};
    if (!refit.estimate) return result;
    Column weights = Column::Zero(std::ssize(times_));
    Column gaps = weights;
    Column exposures = weights;
    for (const UnitEstimate& unit : refit.estimate->units) {
      const Column own = exposure(unit);
      for (Index t = 0, k = 0; t < unit.schedule().periods.size(); ++t) {
        const long time = unit.schedule().event_time(unit.schedule().periods[t]);
        while (k + 1 < times_.size() && times_[k] < time) ++k;
        if (times_[k] != time) continue;  // of a start that has no donor in the study itself
        weights[k] += unit.treated.weight;
        gaps[k] += unit.treated.weight * unit.path().gap[t];
        exposures[k] += unit.treated.weight * own[t];
      }
    }
    // A small cluster may leave some of a seat's starts untaken.
    for (Column* total : {&gaps, &exposures}) *total = (weights.array() > 0).select(total->cwiseQuotient(weights), 0.0);
    const auto before = std::ranges::lower_bound(times_, 0) - times_.begin();
    Column pre = weights;
    Column post = weights;
    pre.tail(weights.size() - before).setZero();
    post.head(before).setZero();
    const auto moment = [](const Column& over, const Column& left, const Column& right) {
      return over.dot(left.cwiseProduct(right)) / over.sum();
    };
    const Effects effects{std::sqrt(moment(pre, gaps, gaps)), std::sqrt(moment(post, gaps, gaps)),
                          post.dot(gaps) / post.sum(), refit.estimate->effects().noise};
    const double slope = -std::sqrt(moment(post, exposures, exposures));
    const double offset = slope == 0 ? 0 : -moment(post, gaps, exposures) / slope;
    const Column unexplained = slope == 0 ? gaps : Column(gaps + exposures * (offset / slope));
    result.curve = {effects, moment(post, unexplained, unexplained), offset, slope};
    result.gaps = to_vector(gaps);
    return result;
  }

  // Gaps are compared over their own pre-period RMSPE, as large units have large gaps without any effect.
  void test_event_time(Index k, const std::vector<Assigned>& draws, Reassignments& result) const {
    const Effects& own = result.own.curve.effects;
    std::vector<PlaceboGap> gaps;
    Vector scaled;
    for (const Assigned& draw : draws) {
      gaps.push_back({draw.gaps[k], &draw.curve.effects});
      const double standardised = draw.curve.effects.standardise(draw.gaps[k]);
      scaled.push_back(std::isinf(standardised) ? standardised : standardised * own.pre_rmspe);
    }
    const PeriodTest test = test_period(times_[k], {result.own.gaps[k], &own}, gaps);
    if (times_[k] >= 0) result.periods.push_back(test);
    std::ranges::sort(scaled);
    const auto tail = static_cast<Index>((1 - options_.level) / 2 * static_cast<double>(scaled.size()));
    result.by_event_time[times_[k]] = {test.standardised.two_sided, {scaled[tail], scaled[scaled.size() - 1 - tail]}};
  }

  // A curve keeps its weights, which is exact unless they were fitted to treated cells. Then it is close only near the
  // effect that was taken off for the fit. If zero is rejected, the draws are therefore made again at the estimate.
  [[nodiscard]] ConfidenceSet confidence_set(const Reassignments& result, std::vector<Assigned> draws) const {
    const Design& design = baseline_.design;
    const bool fits_treated_cells =
        options_.include_treated && (design.is_staggered() || design.spec->method->fits_post_periods());
    const double taken_off =
        fits_treated_cells && result.p_value() <= 1 - options_.level ? result.own.curve.effects.average_effect : 0;
    if (taken_off != 0) {
      Design untreated = design;
      Panel& panel = untreated.edit_panel();
      for (const TreatedUnit& treated : ever_treated_by_value(design, baseline_.estimate)) {
        for (Index period = treated.schedule->start; period < std::min(panel.axis.size(), treated.schedule->end);
             ++period)
          panel.cell(treated.unit, period, design.outcomes.front()) -= taken_off;
      }
      draws = draw_all(untreated);
      keep_counted(draws, result.own);
    }
    std::vector<RatioCurve> curves;
    for (const Assigned& draw : draws) curves.emplace_back(draw.curve).offset -= draw.curve.slope * taken_off;
    return invert_ratio_test(result.own.curve, curves, options_, baseline_.warnings);
  }

  const Baseline& baseline_;
  Dose dose_;
  const PlaceboOptions& options_;
  Dealer dealer_;
  std::vector<const Schedule*> true_schedules_;  // by unit; null if it is never treated
  std::vector<long> times_;
};

Reassignments analyse_reassignments(const Baseline& baseline) { return ReassignmentTest(baseline).run(); }

}  // namespace

Findings run_reassignments(const Baseline& baseline) {
  return run_with<analyse_reassignments, present_reassignments, highlight_reassignments>(baseline);
}

Trial try_placebo(const Baseline& baseline, Dose dose) { return ReassignmentTest(baseline, dose).trial(); }

}  // namespace synthctl
