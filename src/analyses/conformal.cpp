// The conformal test of Chernozhukov, Wuethrich and Zhu (2021). The null effect is taken off the post-periods, and the
// study is fitted on all periods. The p-value is the share of the residuals' cyclic shifts whose sum of |residual| in
// the post-periods is at least the true one. An interval holds the effects that this test does not reject.
#include <algorithm>
#include <cmath>

#include "analyses/power/planted_effect.hpp"
#include "analyses/refit.hpp"
#include "analyses/refit_display.hpp"
#include "design/donor_rules.hpp"
#include "methods/problems.hpp"
#include "numerics/decompositions.hpp"
#include "search/precise_bound.hpp"

namespace synthctl {
namespace {

struct ConformalOptions {
  double null_effect = 0;
  double level = 0.95;

  Keys keys() {
    return {{{"null_effect", "The constant effect under the joint null hypothesis."}, &null_effect}, {kLevel, &level}};
  }
};

struct ConformalPeriod {
  Index period = 0;
  double effect = 0;
  Interval interval;   ///< the outermost effects found that the test does not reject; infinite if it rejects none
  double p_value = 0;  ///< of the null effect in this period
  bool proved = true;  ///< whether every refit for this period was proved optimal
};

struct Conformal {
  Index rank = 0;  ///< the number of cyclic shifts whose statistic is at least the true one, which is among them
  Index shifts = 0;
  double level = 0;  ///< the attained level of each period's interval
  std::vector<ConformalPeriod> periods{};
  Interval average{};  ///< the constant effects that the joint test does not reject
  double average_level = 0;
  bool has_holes = false;  ///< the null effect is rejected, though it lies within `average`
  bool has_power = true;
  bool proved = true;

  [[nodiscard]] double p_value() const { return static_cast<double>(rank) / static_cast<double>(shifts); }
};

bool is_empty(const Interval& accepted) { return accepted.lower > accepted.upper; }

constexpr double kResolution = 1e-5;  // the precision of an interval's ends, as a share of the first step

// The grid of constant effects has kGridSteps points on either side of the estimate, out to kGridReach RMSPEs.
constexpr int kGridSteps = 80;
constexpr double kGridReach = 4;

// A shortcut for outcome-only on a long pre-period, which all tests on one study share. The triangular factor R of the
// pre-periods' Z has few rows and |Rw| = |Zw|, so a refit can use R in place of Z.
struct PrePeriod {
  explicit PrePeriod(const Study& study)
      : differences(study.outcomes.front().select_rows(first_indices(study.pre_periods)).differences()),
        factor(triangular_factor(to_matrix(study.spec().demean ? centred(differences) : differences))),
        means(differences.colwise().mean()) {}

  static std::shared_ptr<const PrePeriod> if_long(const Study& study) {
    const bool applies =
        study.spec().method->criterion == Criterion::outcome_fit && is_tall(study.pre_periods, study.donors.size());
    return applies ? std::make_shared<const PrePeriod>(study) : nullptr;
  }

  Dense differences;
  Matrix factor;
  Dense means;
};

// What all tests on one study share. A method that models the donors over all periods keeps that model in a test of one
// period, as the test would otherwise be of another estimate than the study's.
struct SharedByTests {
  explicit SharedByTests(const Study& study) : before(PrePeriod::if_long(study)) {
    if (const auto prepare_donors = study.spec().method->prepare_donors) fit_whole = prepare_donors(study);
  }

  std::shared_ptr<const PrePeriod> before;
  OutcomeFitter fit_whole;
};

// The test on the pre-periods and some of the post-periods. It takes a null effect off those post-periods, and then
// fits all of these periods.
class NullTest {
 public:
  /// `shape` says by how much an effect of size 1 changes each of `post_rows`. By default it changes them all by 1.
  NullTest(Study study, const Indices& post_rows, const SharedByTests& shared, Values shape = {})
      : study_(std::move(study)), before_(shared.before), fit_whole_(shared.fit_whole) {
    Indices rows = first_indices(study_.pre_periods);
    rows.insert(rows.end(), post_rows.begin(), post_rows.end());
    if (fit_whole_) whole_.emplace(study_).fit = rows;
    study_.outcomes = {study_.outcomes.front().select_rows(rows)};
    study_.fit = first_indices(rows.size());
    observed_ = study_.outcomes.front().treated;
    shape_ = shape.empty() ? Column(Column::Ones(std::ssize(post_rows))) : Column(column(shape));
  }

  // How many cyclic shifts put at least as large a sum of |residual| in the post-periods.
  Index rank(double effect) {
    const Index pre = study_.pre_periods;
    const Index all = study_.periods();
    study_.outcomes.front().treated.tail(all - pre) = observed_.tail(all - pre) - effect * shape_;
    const Path path = before_ ? refit_on_factor() : refit_whole();
    last_residual_ = path.effects.average_effect;
    Vector sums(2 * all + 1);  // cumulative sums of |residual| over two cycles, so that a shift can wrap round
    for (Index t = 0; t < 2 * all; ++t) sums[t + 1] = sums[t] + std::abs(path.gap[t < all ? t : t - all]);
    Vector statistics(all);
    for (Index shift = 0; shift < all; ++shift) statistics[shift] = sums[all + shift] - sums[pre + shift];
    return static_cast<Index>(std::ranges::count_if(
        statistics, [&](double other) { return at_least(other, statistics[0], path.effects.noise); }));
  }

  // The span of the effects that the test accepts, or an empty interval if none is found. The refit differs from the
  // main fit, so the test may reject even the estimate. An effect that leaves no residual in the post-periods is
  // accepted, and adding the mean residual to the effect again and again leads towards such an effect. The effects in
  // `more` are tried too.
  Interval accepted_effects(double estimate, const Vector& more, double step, Index rejecting_ranks) {
    Interval found;
    const auto accepts = [&](double effect) {
      const bool accepted = rank(effect) > rejecting_ranks;
      if (accepted) found.include(effect);
      return accepted;
    };
    double effect = estimate;
    for (int tries = 0; tries < 30 && !accepts(effect); ++tries) effect += last_residual_;
    for (const double other : more) accepts(other);
    if (is_empty(found)) return found;
    return {outermost(found.lower, -step, rejecting_ranks), outermost(found.upper, step, rejecting_ranks)};
  }

  bool proved = true;

 private:
  Fit fit_outcome() {
    if (!whole_) return fit_study(study_);
    for (Index t = 0; t < whole_->fit.size(); ++t)
      whole_->outcomes.front().treated[whole_->fit[t]] = study_.outcomes.front().treated[t];
    return fit_whole_(*whole_);
  }

  Path refit_whole() {
    const Fit fit = fit_outcome();
    proved &= fit.search.is_proved();
    return make_path(study_, 0, fit.donor_weights, fit.time_weights);
  }

  // Refits with the pre-periods' triangular factor. The path has only the gaps and the average effect, which are the
  // same for all optimal weights, so ties do not matter.
  Path refit_on_factor() {
    const Dense after = study_.outcomes.front().select_rows(study_.post_rows()).differences();
    const auto pre = static_cast<double>(study_.pre_periods);
    const auto post = static_cast<double>(after.rows());
    // With `demean`, the sum of squares about the common mean is the sum about each part's own mean, plus pre * post /
    // (pre + post) times the squared distance between the two means.
    const Matrix more =
        to_matrix(!study_.spec().demean ? after
                                        : stacked(centred(after), (after.colwise().mean() - before_->means) *
                                                                      std::sqrt(pre * post / (pre + post))));
    Matrix rows = before_->factor;
    for (Index t = 0; t < more.rows(); ++t) rows.append_row(more.row(t));
    weights_ = minimise_over({first_indices(rows.columns())}, {&rows}, weights_).value().weights;
    if (!check_outcome_fit(rows, weights_).is_proved()) return refit_whole();
    Column gaps = -stacked(times_sparse(before_->differences, weights_), times_sparse(after, weights_));
    if (study_.spec().demean) gaps.array() -= gaps.mean();
    const double noise = tolerance::kNoWeight * dot(rows.column_norms(), weights_) / std::sqrt(pre + post) +
                         tolerance::kLevel * root_mean_square(values_of(observed_));
    return {.actual = {},
            .synthetic = {},
            .gap = to_vector(gaps),
            .donor_mean = {},
            .effects = {.average_effect = gaps.tail(after.rows()).mean(), .noise = noise}};
  }

  // Finds one end of the accepted effects. From the accepted effect `start`, it steps outwards until four effects in a
  // row are rejected, as the accepted effects need not form an interval. It then bisects after the last accepted one.
  double outermost(double start, double step, Index rejecting_ranks) {
    const double unit = std::abs(step);
    double accepted = start;
    double rejected = start;
    for (int steps = 0, in_a_row = 0; in_a_row < 4; ++steps, step *= 1.4) {
      if (steps == 50) return std::copysign(kInfinity, step);
      in_a_row = rank(start + step) > rejecting_ranks ? 0 : in_a_row + 1;
      if (in_a_row == 0) accepted = start + step;
      if (in_a_row == 1) rejected = start + step;
    }
    for (int halvings = 0; halvings < 40 && std::abs(rejected - accepted) > kResolution * unit; ++halvings) {
      const double middle = (accepted + rejected) / 2;
      (rank(middle) > rejecting_ranks ? accepted : rejected) = middle;
    }
    return accepted;
  }

  Study study_;
  std::shared_ptr<const PrePeriod> before_;  // null if the shortcut does not apply
  OutcomeFitter fit_whole_;                  // empty unless the method has prepared the donors
  std::optional<Study> whole_;               // for `fit_whole_`: all periods, with this test's as the fit period
  Vector weights_;
  Column observed_;
  Column shape_;
  double last_residual_ = 0;
};

void check_applies(const Spec& spec) {
  if (spec.method->cross_validates()) {
    throw NotApplicable("it refits on all periods, and cross-validation has no fit period to widen");
  }
  if (spec.method->criterion == Criterion::unit_and_time) {
    throw NotApplicable(
        "it needs a fit that treats all periods alike, and this method weights them. Use its standard error");
  }
  if (spec.outcome.size() > 1) throw NotApplicable("it tests one outcome. Run it on each alone");
}

// Units that start together are tested through their weighted mean, which takes the first one's place in the panel.
// The result is the design of a file that holds these values, and of a spec that prepares nothing further.
Design mean_as_treated(const Design& before) {
  const auto merged = std::make_shared<Panel>(*before.panel);
  Panel& panel = *merged;
  const Index first = before.treated.front().unit;
  for (Index period = 0; period < panel.axis.size(); ++period) {
    for (Index variable = 0; variable < panel.variables.size(); ++variable) {
      double total = 0;
      double weight = 0;
      for (const TreatedUnit& each : before.treated) {
        const double value = before.panel->value(each.unit, period, variable);
        total += std::isnan(value) ? 0 : each.weight * value;
        weight += std::isnan(value) ? 0 : each.weight;
      }
      panel.cell(first, period, variable) = weight > 0 ? total / weight : kMissing;
    }
  }
  const auto as_prepared = [](Spec& spec) {
    spec.fill.clear();
    spec.derive.clear();
    spec.covariates.clear();
    spec.treated_weights.reset();
    for (OutcomeSpec& outcome : spec.outcome) outcome.transform.reset();
  };
  Warnings none;
  Design design = revise(before, {.change_method_keys = as_prepared}, none);
  design.treated = {{.unit = first, .schedule = before.treated.front().schedule}};
  design.panel = merged;
  design.stages = {.as_read = merged,
                   .limits = before.stages.limits,
                   .prepared = std::make_shared<const PreparedPanel>(PreparedPanel{.panel = merged}),
                   .unadjusted = merged};
  return design;
}

// Warns if the joint test has no power. With as many periods after the start as before it, the refit can leave an
// effect in the residuals of either part. With half as many, the test counts as powerless if it accepts what four in
// five single periods reject.
void judge_power(Conformal& result, Index before, Warnings& warnings) {
  const auto rejecting = static_cast<Index>(std::ranges::count_if(result.periods, [&](const ConformalPeriod& each) {
    return each.p_value <= 1 - result.level + tolerance::kSameStatistic;
  }));
  const bool contradicted = result.p_value() > 2 * (1 - result.level) && 5 * rejecting >= 4 * result.periods.size() &&
                            2 * result.periods.size() >= before;
  result.has_power = result.periods.size() < before && !contradicted;
  if (result.has_power) return;
  warn(warnings, WarningCode::conformal_no_power,
       "conformal: with {} after the start and {} before it, the refit absorbs an effect, so the joint test (p = {}) "
       "and its interval say nothing. Use each period's own test, or end \"period\" earlier.",
       counted(result.periods.size(), "period"), before, p_text(result.p_value()));
}

// The joint test is of one constant effect in all periods, which may be far from the mean of effects that vary.
void warn_of_accepted_effects(const Conformal& result, double estimate, Warnings& warnings) {
  const Interval& accepted = result.average;
  if (is_empty(accepted)) {
    warn(warnings, WarningCode::confidence_set_empty,
         "conformal: no constant effect was found that the joint test accepts, so the effect is not constant over "
         "time. Use the analysis interval for its average.");
  } else if (estimate < accepted.lower || estimate > accepted.upper) {
    warn(warnings, WarningCode::interval_misses_estimate,
         "conformal: the set of constant effects that the joint test accepts, {}, does not hold the estimate {}. The "
         "effect is then not constant, and that set says little of its average. Use the analysis interval.",
         range_text(accepted), rounded_text(estimate));
  }
}

// The study of one treated unit, or of the mean of several.
struct MergedStudy {
  explicit MergedStudy(const Baseline& baseline) : design(baseline.design) {
    baseline.require_one_start();
    check_applies(*design.spec);
    for (const TreatedUnit& treated : design.treated) {
      if (!are_one_cohort(design, treated, design.treated.front()))
        throw NotApplicable("it fits the treated units' mean, and they have different donors. Use placebo");
    }
    Warnings none;
    // What was chosen for all treated units together, such as the number of factors, holds for their mean too.
    if (const auto& joint = baseline.estimate.details)
      design = revise(design, {.change_method_keys = [&](Spec& spec) { joint->hold_tuning(spec); }}, none);
    if (!design.has_one_treated()) design = mean_as_treated(design);
    unit = baseline.design.has_one_treated() ? baseline.only_unit() : estimate(design).units.front();
    // A penalty that was chosen on the pre-periods stays as it is.
    const auto hold_tuning = [&](Spec& spec) {
      if (unit.fit.details) unit.fit.details->hold_tuning(spec);
    };
    design = revise(design, {.change_method_keys = hold_tuning}, none);
  }

  Design design;
  UnitEstimate unit;
};

Conformal analyse_conformal(const Baseline& baseline) {
  const auto& options = baseline.options<ConformalOptions>();
  const MergedStudy merged(baseline);
  const UnitEstimate& unit = merged.unit;
  const Study study = make_study(merged.design, unit.treated);
  const Indices post_rows = study.post_rows();
  const std::vector<MeanPoint> path = mean_path(baseline.estimate, Clock::calendar);

  const SharedByTests shared(study);
  NullTest joint(study, post_rows, shared);
  const AttainedLevel attained =
      attainable_level(options.level, study.pre_periods + 1, "conformal", "periods", baseline.warnings);
  Conformal result{.rank = joint.rank(options.null_effect), .shifts = study.periods(), .level = attained.level};
  const Effects& effects = unit.path().effects;
  const double step = std::max({effects.pre_rmspe, effects.post_rmspe / 100, 1e4 * effects.noise});
  result.periods = parallel_map(baseline.workers, "conformal", post_rows.size(), [&](Index k) {
    NullTest test(study, {post_rows[k]}, shared);
    const double effect = unit.path().gap[post_rows[k]];
    const Interval interval = test.accepted_effects(effect, {options.null_effect}, step, attained.rejecting_ranks);
    const double p_value =
        static_cast<double>(test.rank(options.null_effect)) / static_cast<double>(study.pre_periods + 1);
    return ConformalPeriod{.period = unit.schedule().periods[post_rows[k]],
                           .effect = path[post_rows[k]].gap(),
                           .interval = interval,
                           .p_value = p_value,
                           .proved = test.proved};
  });
  Warnings repeated;
  const AttainedLevel of_average = attainable_level(options.level, study.periods(), "conformal", "periods", repeated);
  // Over several periods, no constant effect removes every residual. The accepted effects may then lie in pieces far
  // from the estimate, so a grid is tried too.
  Vector grid{options.null_effect};
  for (int k = -kGridSteps; k <= kGridSteps; ++k)
    grid.push_back(effects.average_effect + kGridReach * std::max(step, effects.post_rmspe) * k / kGridSteps);
  result.average = joint.accepted_effects(effects.average_effect, grid, step, of_average.rejecting_ranks);
  result.average_level = of_average.level;
  result.has_holes = result.rank <= of_average.rejecting_ranks && result.average.lower < options.null_effect &&
                     options.null_effect < result.average.upper;
  judge_power(result, study.pre_periods, baseline.warnings);
  warn_of_accepted_effects(result, baseline.estimate.effects().average_effect, baseline.warnings);
  result.proved = joint.proved && std::ranges::all_of(result.periods, &ConformalPeriod::proved);
  if (!result.proved) {
    warn(baseline.warnings, WarningCode::refit_unproved,
         "conformal: some refits ended without a proof of the optimum.");
  }
  if (std::ranges::any_of(result.periods, [](const ConformalPeriod& each) {
        return std::isinf(each.interval.upper - each.interval.lower);
      })) {
    warn(baseline.warnings, WarningCode::interval_unbounded,
         "conformal: some intervals have null ends, as the refit absorbs any effect there, or none at all.");
  }
  return result;
}

Section conformal_section(const Conformal& conformal, const Presentation& out) {
  Section section{"Conformal inference"};
  section.say(
      fmt::format("Under a constant effect of {:g}, {} of {} cyclic shifts have post-period residuals at least as "
                  "large as the true ones, so p = {} / {} = {}. The {} intervals for each period:",
                  out.spec().analyses.find<ConformalOptions>()->null_effect, conformal.rank, conformal.shifts,
                  conformal.rank, conformal.shifts, p_text(conformal.p_value()), level_text(conformal.level)));
  std::vector<Interval> intervals;
  for (const ConformalPeriod& each : conformal.periods) intervals.push_back(each.interval);
  DisplayTable table = intervals_display(out, intervals, "conformal.csv");
  table.headings.emplace_back("p");
  for (Index k = 0; k < table.rows.size(); ++k) table.rows[k].push_back(p_text(conformal.periods[k].p_value));
  if (!conformal.has_power)
    section.passages.insert(section.passages.begin(),
                            {"The joint test has no power here, so its p-value is no evidence against an effect."});
  if (!out.design.has_one_treated())
    section.passages.insert(section.passages.begin(),
                            {"The test is of the treated units' mean, with a synthetic control of its own."});
  section.show(std::move(table));
  return section;
}

std::string accepted_text(const Conformal& conformal) {
  if (is_empty(conformal.average)) return "no constant effect was found that passes it";
  const std::string interval =
      fmt::format("{} set of constant effects {}", level_text(conformal.average_level), range_text(conformal.average));
  return conformal.has_holes ? interval + ", though it rejects some effects within that" : interval;
}

Answer conformal_answer(const Conformal& conformal, const ConformalOptions& options) {
  if (!conformal.has_power) return {.result = "The conformal test has no power here", .verdict = Verdict::cannot_tell};
  const std::string result = "Conformal test, p = " + p_text(conformal.p_value());
  if (options.null_effect != 0) {
    return {.result = fmt::format("{}, but for an effect of {:g}, not of zero", result, options.null_effect),
            .verdict = Verdict::cannot_tell};
  }
  Answer answer = judge_rank(result, conformal.rank, conformal.shifts, options.level);
  if (answer.verdict == Verdict::no) answer.doubt = "the conformal test gives p = " + p_text(conformal.p_value());
  return answer;
}

void present_conformal(const Conformal& conformal, Presentation& out) {
  Table table{{"time", "effect", "lower", "upper", "p_value"}};
  std::vector<Interval> gaps;
  for (const ConformalPeriod& each : conformal.periods) {
    table.rows.push_back(
        {out.design.time(each.period), each.effect, each.interval.lower, each.interval.upper, each.p_value});
    gaps.push_back(each.interval);
  }
  // An empty interval has no ends, as an unbounded one has none, so a further column tells them apart.
  if (std::ranges::any_of(gaps, is_empty)) table.add_column("empty", [&](Index k) { return is_empty(gaps[k]); });
  Json json = record({{"p_value", conformal.p_value()},
                      {"rank", conformal.rank},
                      {"shifts", conformal.shifts},
                      {"level", conformal.level}});
  append(json, "average_effect", is_empty(conformal.average) ? Json() : to_json(conformal.average));
  append(json, "average_effect_empty", is_empty(conformal.average));
  append(json, "average_effect_level", conformal.average_level);
  append(json, "periods", out.table("conformal", std::move(table)));
  out.field("conformal", std::move(json));
  Section section = conformal_section(conformal, out);
  if (conformal.has_power) {
    section.say(
        fmt::format("The conformal test gives p = {} ({}).", p_text(conformal.p_value()), accepted_text(conformal)));
    if (!is_empty(conformal.average))
      out.opening.offer_interval("the conformal test gives the " + accepted_text(conformal));
  } else {
    const auto clear = std::ranges::count_if(gaps, &Interval::excludes_zero);
    section.say(fmt::format("The {} conformal intervals exclude zero in {} of {}; the joint test has no power here.",
                            level_text(conformal.level), clear, counted(gaps.size(), "period")));
  }
  out.answer(conformal_answer(conformal, *out.spec().analyses.find<ConformalOptions>()));
  out.add(Topic::inference, std::move(section));
}

void highlight_conformal(const Conformal& conformal, const Baseline& baseline) {
  if (conformal.has_power) {
    baseline.highlights.measures["conformal_p_value"] = conformal.p_value();
    baseline.add_interval("conformal", level_text(conformal.average_level) + " from the conformal test, if constant",
                          conformal.average);
  }
  std::vector<Interval> gaps;
  for (const ConformalPeriod& each : conformal.periods) gaps.push_back(each.interval);
  baseline.highlights.annotations.gap_ranges.push_back(
      {.gaps = std::move(gaps),
       .label = level_text(conformal.level) + " conformal intervals",
       .caption = "Each conformal interval holds for its own period."});
}

}  // namespace

PreparedTest prepare_conformal_test(const Baseline& baseline, EffectShape shape) {
  const auto merged = std::make_shared<const MergedStudy>(baseline);
  const Study study = make_study(merged->design, merged->unit.treated);
  const auto shifts = static_cast<double>(study.periods());
  return {.p_value = [merged, shifts,
                      test = NullTest(study, study.post_rows(), SharedByTests(study),
                                      mean_planted_effects(shape, baseline.design))](
                         double effect) mutable { return static_cast<double>(test.rank(-effect)) / shifts; },
          .least_p_value = 1 / shifts};
}

extern const AnalysisInfo kConformal{.name = "conformal",
                                     .meaning = "A permutation test over time, with intervals.",
                                     .question = "Is the gap unusual among the periods?",
                                     .run = run_with<analyse_conformal, present_conformal, highlight_conformal>,
                                     .options = Options::of<ConformalOptions>};

}  // namespace synthctl
