// The analysis `near_optimal`: the least and the greatest effect over all attainable donor weights whose RMSPE is at
// most (1 + tolerance) times the optimum. That bounds what a solver that stops short of the optimum could report.
#include <algorithm>

#include "analyses/refit.hpp"
#include "fit/rounding.hpp"
#include "methods/problems.hpp"
#include "numerics/ball_program.hpp"
#include "report/estimate/phrases.hpp"
#include "search/attainment.hpp"
#include "search/near_optima.hpp"

namespace synthctl {
namespace {

// The budget of search nodes for proving the ranges of all periods' gaps. Once it is spent, a local search finds them.
constexpr Index kGapNodes = 20'000;

struct NearOptimalOptions {
  OneOrMore<double> tolerances{0.01, 0.05, 0.1};

  Keys keys() {
    return {
        {{"tolerances", "By what shares the RMSPE may exceed the optimum.", {.least = 0, .most = 100}}, &tolerances}};
  }
};

// The weights that attain one end of the range of effects.
struct AttainedEnd {
  Vector donor_weights;
  Vector predictor_weights;
};

struct EffectRange {
  double tolerance = 0;
  Interval effect{};  // the least and the greatest average effect that were found
  Interval outer{};   // the search's bounds on that range
  bool proved = true;
  std::array<AttainedEnd, 2> ends{};
  std::vector<Interval> gaps{};  ///< the range of each period's gap, from the start on
  bool gaps_proved = true;
};
using EffectRanges = std::vector<EffectRange>;

// Row t, times w, is the gap in the t-th period from the start.
Dense gaps_by_donor(const Study& study) {
  const Dense differences = study.outcomes.front().differences();
  Dense gaps = -rows_at(differences, study.post_rows());
  if (study.spec().demean) gaps.rowwise() += rows_at(differences, study.fit).colwise().mean();
  return gaps;
}

class RangeFinder {
 public:
  RangeFinder(const Study& study, const Fit& fit)
      : spec_(study.spec()),
        fit_(fit),
        problem_(nested_problem(
            study, spec_.method->searches() ? main_rows(study) : PredictorRows{Dense(0, study.donors.size()), {}})),
        gaps_(gaps_by_donor(study)),
        search_(problem_, fit.donor_weights, spec_.weight_floor.value_or(0)) {}

  /// The ranges over the fits whose RMSPE is within `share` of the best. Calls must come in ascending order of `share`.
  EffectRange find_effects(double share) {
    EffectRange range{.tolerance = share};
    for (const Index end : {0U, 1U}) {
      const double sign = end == 0 ? 1 : -1;
      const Extreme found = least(sign * gaps_.colwise().mean(), share, spec_.search.node_limit);
      range.effect.include(sign * found.value);
      range.outer.include(sign * found.bound);
      range.proved &= found.proved && fit_.search.is_proved();
      range.ends.at(end).donor_weights = found.weights;
      if (!spec_.method->searches()) continue;
      range.ends.at(end).predictor_weights = attaining_weights(problem_, found.weights, spec_.weight_floor.value_or(0));
    }
    range.gaps.resize(rows_of(gaps_));
    for (Index t = 0; t < range.gaps.size(); ++t) find_gaps(t, range);
    return range;
  }

 private:
  // Whether the estimate itself is the only fit within this tolerance.
  [[nodiscard]] bool is_estimate(double share) const {
    return share == 0 && !has_warning(fit_.warnings, WarningCode::weights_not_unique) &&
           !has_warning(fit_.warnings, WarningCode::ties_unsettled);
  }

  // The largest RMSPE within the tolerance. It has a little slack even at zero, as tied fits agree only to the
  // precision of the proof.
  [[nodiscard]] double allowed_rmspe(double share) const {
    return problem_.rmspe(fit_.donor_weights) * (1 + std::max(share, 2 * tolerance::kProofGap));
  }

  // Minimises costs'w over the donor weights w within the tolerance.
  Extreme least(const Column& costs, double share, std::optional<Index> node_limit) {
    const double own = dot(values_of(costs), fit_.donor_weights);
    if (is_estimate(share)) return {.weights = fit_.donor_weights, .value = own, .bound = own, .proved = true};
    return search_.least(values_of(costs), allowed_rmspe(share), node_limit);
  }

  // Finds the range of the gap in post-period t. For outcome-only, the allowed weights are those with Zw in a ball, so
  // a convex program gives the range without a search.
  void find_gaps(Index t, EffectRange& range) {
    for (const double sign : {1.0, -1.0}) {
      const Column costs = sign * gaps_.row(t);
      if (!spec_.method->searches() && !is_estimate(range.tolerance)) {
        if (!ball_) ball_.emplace(problem_.outcomes);
        const Index rows = problem_.outcomes.rows();
        ball_->set_ball(Vector(rows), allowed_rmspe(range.tolerance) * std::sqrt(static_cast<double>(rows)));
        range.gaps[t].include(sign * ball_->least(values_of(costs)));
        range.gaps[t].include(sign * dot(values_of(costs), fit_.donor_weights));
        continue;
      }
      const Extreme found = least(costs, range.tolerance, nodes_left_);
      nodes_left_ -= std::min(nodes_left_, found.nodes);
      range.gaps[t].include(sign * found.value);
      range.gaps_proved &= found.proved;
    }
  }

  const Spec& spec_;
  const Fit& fit_;
  NestedProblem problem_;
  Dense gaps_;
  NearOptima search_;
  std::optional<BallProgram> ball_;
  Index nodes_left_ = kGapNodes;
};

EffectRanges analyse_near_optimal(const Baseline& baseline) {
  const UnitEstimate& unit = baseline.only_unit();
  const Spec& spec = *baseline.design.spec;
  const bool is_standard = spec.method->searches() && !spec.method->cross_validates();
  if (!is_standard && spec.method->criterion != Criterion::outcome_fit)
    throw NotApplicable("it is defined for the methods standard and outcome-only");
  if (is_standard && spec.predictor_weights.common != WeightRule::optimal)
    throw NotApplicable("it varies the predictor weights, which the spec fixes. Remove \"predictor_weights\"");
  const Study study = make_study(baseline.design, unit.treated);
  if (is_standard && main_rows(study).owner.size() != study.predictors.size())
    throw NotApplicable("the exact search does not cover series. Use \"aggregate\": \"each\"");
  if (keeps_fine_identities(study))
    throw NotApplicable("its proofs need nearly collinear predictors made exactly so. Leave out \"rounding\"");

  const Vector& shares = baseline.options<NearOptimalOptions>().tolerances;
  const Indices order = ascending_order(shares);
  RangeFinder finder(study, unit.fit);
  EffectRanges ranges(order.size());
  parallel_for({1, baseline.workers.progress}, "near-optimal fits", order.size(),
               [&](Index k) { ranges[order[k]] = finder.find_effects(shares[order[k]]); });
  if (!std::ranges::all_of(ranges, &EffectRange::proved)) {
    warn(baseline.warnings, WarningCode::refit_unproved,
         "near_optimal: a search ended without a proof, so the true range may be wider, up to its outer_bounds. Raise "
         "search.node_limit.");
  }
  return ranges;
}

std::string tolerance_text(double share) { return fmt::format("{:g}%", 100 * share); }

std::string sign_sentence(const EffectRanges& ascending) {
  const auto changes_sign = [](const Interval& range) { return !range.excludes_zero(); };
  const auto fragile = std::ranges::find_if(ascending, changes_sign, &EffectRange::effect);
  const EffectRange& shown = fragile == ascending.end() ? ascending.back() : *fragile;
  const char* verdict = changes_sign(shown.outer) ? "that its sign survives is not proved" : "its sign survives";
  return fmt::format("Fits within {} of the best RMSPE put the effect {}from {}, so {}.",
                     tolerance_text(shown.tolerance), shown.proved ? "" : "at least ", range_text(shown.effect),
                     changes_sign(shown.effect) ? "its sign does not survive" : verdict);
}

Answer near_optimal_answer(const EffectRange& widest, const Effects& study) {
  const std::string tolerance = tolerance_text(widest.tolerance);
  Answer answer =
      judge_other_effects(fmt::format("Fits within {} give {}", tolerance, effects_text(widest.effect, study)),
                          widest.effect, study, fmt::format("in a fit within {} of the best", tolerance));
  if (!widest.proved && !keeps_effect(weakest_effect(widest.outer, study), study))
    answer.distrust("the range is not proved");
  return answer;
}

Json range_json(const EffectRange& range, const Table& gaps, const Presentation& out) {
  Json json = record({{"tolerance", range.tolerance}});
  append(json, "average_effect", to_json(range.effect));
  append(json, "status", range.proved ? "optimal" : "limit");
  if (!range.proved) append(json, "outer_bounds", to_json(range.outer));
  append(json, "gaps", to_records(gaps));
  append(json, "gap_ranges", range.gaps_proved ? "exact" : "found");
  Json ends = Json::array();
  for (const AttainedEnd& end : range.ends) {
    Json& own = ends.emplace_back();
    append(own, "predictor_weights", end.predictor_weights.empty() ? Json() : by_predictor(out.unit(), [&](Index m) {
             return Json(end.predictor_weights[m]);
           }));
    append(own, "donor_weights", to_map(donor_table(out.design, out.unit(), end.donor_weights)));
  }
  append(json, "attained_by", std::move(ends));
  return json;
}

void draw_ranges(const EffectRanges& ascending, Presentation& out) {
  const double estimate = out.estimate.effects().average_effect;
  const double widest = 100 * ascending.back().tolerance;
  LineChart chart{
      .text = {"", "RMSPE allowed above that of the best fit", "Average effect on " + outcome_phrase(out.spec())},
      .x_axis = value_axis(Vector{0, widest}, "%"),
      .zero_line = true};
  for (const EffectRange& range : ascending)
    chart.band.push_back({100 * range.tolerance, range.effect.lower, range.effect.upper});
  chart.whiskers.push_back({.ranges = chart.band});
  if (ascending.front().tolerance > 0) chart.band.insert(chart.band.begin(), {0, estimate, estimate});
  chart.add({{0, estimate}, {widest, estimate}}, kActualStroke, "The estimate");
  chart.legend.push_back({"Least to greatest effect", kWhiskerInLines});
  out.figure("near_optimal",
             "The average effects of all fits that are almost as good as the best. The shading only joins the "
             "tolerances that were computed. It is no confidence interval.",
             chart);
}

void present_near_optimal(const EffectRanges& ranges, Presentation& out) {
  const Schedule& schedule = out.design.schedule();
  Json list = Json::array();
  Table table{{"tolerance", "min", "max", "status", "outer_min", "outer_max"}};
  Table all_gaps{{"tolerance"}};
  DisplayTable shown{
      .headings = {"RMSPE above the best", "Average effect", ""}, .text_columns = {2}, .file = "near_optimal.csv"};
  for (const EffectRange& range : ranges) {
    Table gaps{{"time", "min", "max"}};
    for (const auto& [lower, upper] : range.gaps)
      gaps.rows.push_back({out.design.time(schedule.periods[schedule.pre_periods() + gaps.rows.size()]), lower, upper});
    list.push_back(range_json(range, gaps, out));
    all_gaps.stack({range.tolerance}, std::move(gaps));
    table.rows.push_back({range.tolerance, range.effect.lower, range.effect.upper, range.proved ? "optimal" : "limit",
                          range.outer.lower, range.outer.upper});
    shown.rows.push_back({tolerance_text(range.tolerance), range_text(range.effect, 5),
                          range.proved ? "proved" : "found; at most " + range_text(range.outer, 5)});
  }
  out.field("near_optimal", std::move(list));
  out.table("near_optimal", std::move(table));
  out.table("near_optimal_gaps", std::move(all_gaps));
  Section section{.title = "Almost optimal fits", .passages = {{.text = "", .table = std::move(shown)}}};
  section.say("This is what software that stops short of the optimum could report. It is no confidence interval.");
  if (out.estimate.search().predictors_moved > 0)
    section.say(fmt::format("These ranges hold{}.", proof_qualifier(out.estimate.search())));
  EffectRanges ascending = ranges;
  std::ranges::stable_sort(ascending, {}, &EffectRange::tolerance);
  section.say(sign_sentence(ascending));
  out.add(Topic::robustness, std::move(section));
  out.answer(near_optimal_answer(ascending.back(), out.estimate.effects()));
  if (ascending.back().tolerance > 0) draw_ranges(ascending, out);
}

void highlight_near_optimal(const EffectRanges& ranges, const Baseline& baseline) {
  const EffectRange& widest = *std::ranges::max_element(ranges, {}, &EffectRange::tolerance);
  baseline.highlights.measures["near_optimal_min"] = widest.effect.lower;
  baseline.highlights.measures["near_optimal_max"] = widest.effect.upper;
  baseline.highlights.annotations.gap_ranges.push_back(
      {.gaps = widest.gaps,
       .label = fmt::format("Fits within {} of the best", tolerance_text(widest.tolerance)),
       .caption = fmt::format("The range of almost optimal fits is no confidence interval{}.",
                              widest.gaps_proved ? "" : "; its ends are attained, and it may be wider")});
}

}  // namespace

extern const AnalysisInfo kNearOptimal{
    .name = "near_optimal",
    .meaning = "The least and greatest effect of fits that are almost optimal.",
    .question = "Does it hold in almost optimal fits?",
    .run = run_with<analyse_near_optimal, present_near_optimal, highlight_near_optimal>,
    .options = Options::of<NearOptimalOptions>,
    .figures = {"near_optimal"}};

}  // namespace synthctl
