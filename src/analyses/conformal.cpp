// Chernozhukov, Wuethrich and Zhu (2021).
#include <algorithm>
#include <cmath>

#include "analyses/refit.hpp"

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
  bool proved = true;  ///< every search behind it
};

struct Conformal {
  Index rank = 0;  ///< cyclic shifts whose post-periods have residuals at least as large, the true one included
  Index shifts = 0;
  double level = 0;  ///< of the intervals
  std::vector<ConformalPeriod> periods;
  bool proved = true;

  [[nodiscard]] double p_value() const { return static_cast<double>(rank) / static_cast<double>(shifts); }
};

constexpr double kResolution = 1e-5;  // of an interval's ends, as a share of the first step

// The pre-periods and some post-periods, all of which are fitted once the null effect is taken off the latter.
class NullTest {
 public:
  NullTest(Study study, const Indices& post_rows) : study_(std::move(study)) {
    Indices rows = first_indices(study_.pre_periods);
    rows.insert(rows.end(), post_rows.begin(), post_rows.end());
    study_.outcomes = {study_.outcomes.front().select_rows(rows)};
    study_.fit = first_indices(rows.size());
    observed_ = study_.outcomes.front().treated;
  }

  // How many cyclic shifts put at least as large a sum of |residual| in the post-periods.
  Index rank(double effect) {
    const Index pre = study_.pre_periods;
    const Index all = study_.periods();
    study_.outcomes.front().treated.tail(all - pre) = observed_.tail(all - pre).array() - effect;
    const Fit fit = fit_study(study_);
    proved &= fit.search.is_proved();
    const Path path = make_path(study_, 0, fit.donor_weights, fit.time_weights);
    last_residual_ = path.gap.back();
    Vector statistics(all);
    for (Index shift = 0; shift < all; ++shift) {
      for (Index t = pre; t < all; ++t) statistics[shift] += std::abs(path.gap[(t + shift) % all]);
    }
    return static_cast<Index>(std::ranges::count_if(
        statistics, [&](double other) { return at_least(other, statistics[0], path.effects.noise); }));
  }

  // The refit differs from the estimate, so the test may reject even that. Effects that leave no residual in the
  // post-period pass, and taking each residual off in turn leads towards one. Empty if none is found.
  Interval accepted_effects(double estimate, double null_effect, double step, Index rejecting_ranks) {
    Interval found;
    const auto accepts = [&](double effect) {
      const bool accepted = rank(effect) > rejecting_ranks;
      if (accepted) found.include(effect);
      return accepted;
    };
    double effect = estimate;
    for (int tries = 0; tries < 30 && !accepts(effect); ++tries) effect += last_residual_;
    accepts(null_effect);
    if (found.lower > found.upper) return found;
    return {outermost(found.lower, -step, rejecting_ranks), outermost(found.upper, step, rejecting_ranks)};
  }

  bool proved = true;

 private:
  // From an accepted effect, steps outwards until several effects in a row are rejected, as those accepted need not be
  // an interval. Then bisects after the last one accepted.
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
  Column observed_;
  double last_residual_ = 0;
};

void check_applies(const Spec& spec) {
  if (spec.method->cross_validates) {
    throw NotApplicable("it refits on all periods, and cross-validation has no fit period to widen");
  }
  if (spec.method->fits_post_periods) {
    throw NotApplicable(
        "it needs a fit that treats all periods alike, and this method weights them. Use its standard error");
  }
  if (spec.outcome.size() > 1) throw NotApplicable("it tests one outcome. Run it on each alone");
}

Conformal analyse_conformal(const Baseline& baseline) {
  const UnitEstimate& unit = baseline.only_unit();
  check_applies(*baseline.design.spec);
  const auto& options = baseline.options<ConformalOptions>();
  // A penalty that was chosen on the pre-periods stays as it is.
  Design design = baseline.design;
  if (unit.fit.details) unit.fit.details->hold_tuning(design.edit_spec());
  const Study study = make_study(design, unit.treated);
  const Indices post_rows = study.post_rows();

  NullTest joint(study, post_rows);
  const AttainedLevel attained =
      attainable_level(options.level, study.pre_periods + 1, "conformal", "periods", baseline.warnings);
  Conformal result{
      .rank = joint.rank(options.null_effect), .shifts = study.periods(), .level = attained.level, .periods = {}};
  const Effects& effects = unit.path().effects;
  const double step = std::max({effects.pre_rmspe, effects.post_rmspe / 100, 1e4 * effects.noise});
  result.periods = parallel_map(baseline.workers, "conformal", post_rows.size(), [&](Index k) {
    NullTest test(study, {post_rows[k]});
    const double effect = unit.path().gap[post_rows[k]];
    const Interval interval = test.accepted_effects(effect, options.null_effect, step, attained.rejecting_ranks);
    const double p_value =
        static_cast<double>(test.rank(options.null_effect)) / static_cast<double>(study.pre_periods + 1);
    return ConformalPeriod{unit.schedule().periods[post_rows[k]], effect, interval, p_value, test.proved};
  });
  result.proved = joint.proved && std::ranges::all_of(result.periods, &ConformalPeriod::proved);
  if (!result.proved) {
    warn(baseline.warnings, "refit_unproved", "conformal: some refits ended without a proof of the optimum.");
  }
  if (std::ranges::any_of(result.periods, [](const ConformalPeriod& each) {
        return std::isinf(each.interval.upper - each.interval.lower);
      })) {
    warn(baseline.warnings, "interval_unbounded",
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
  Vector values;
  for (const ConformalPeriod& each : conformal.periods) {
    values.insert(values.end(), {each.effect, each.interval.lower, each.interval.upper});
  }
  const Names texts = aligned_texts(values, 4);
  DisplayTable table{{"Period", "Effect", "Lower", "Upper", "p"}};
  for (const ConformalPeriod& each : conformal.periods) {
    const Index first = 3 * table.rows.size();
    table.rows.push_back({out.design.panel->axis.label(each.period), texts[first], texts[first + 1], texts[first + 2],
                          p_text(each.p_value)});
  }
  table.file = "conformal.csv";
  section.show(std::move(table));
  return section;
}

void present_conformal(const Conformal& conformal, Presentation& out) {
  Table table{{"time", "effect", "lower", "upper", "p_value"}};
  std::vector<Interval> gaps;
  for (const ConformalPeriod& each : conformal.periods) {
    table.rows.push_back(
        {out.design.time(each.period), each.effect, each.interval.lower, each.interval.upper, each.p_value});
    gaps.push_back(each.interval);
  }
  Json json = record({{"p_value", conformal.p_value()},
                      {"rank", conformal.rank},
                      {"shifts", conformal.shifts},
                      {"level", conformal.level}});
  append(json, "periods", out.table("conformal", std::move(table)));
  out.field("conformal", std::move(json));
  out.state(fmt::format("The conformal test gives p = {}.", p_text(conformal.p_value())));
  out.add(Topic::inference, conformal_section(conformal, out));
  out.annotations.gap_ranges.push_back({std::move(gaps), level_text(conformal.level) + " conformal intervals",
                                        "Each conformal interval holds for its own period."});
}

}  // namespace

extern const AnalysisInfo kConformal{.name = "conformal",
                                     .meaning = "A permutation test over time, with intervals.",
                                     .run = run_with<analyse_conformal, present_conformal>,
                                     .options = Options::of<ConformalOptions>};

}  // namespace synthctl
