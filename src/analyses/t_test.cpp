// The t-test of Chernozhukov, Wuethrich and Zhu. Fold k fits without a block of b pre-periods, and its effect tau_k is
// the average effect less the mean gap in that block, which estimates the fit's bias. With K folds and T1 post-periods,
// the mean of the tau_k has the standard error sqrt(1 + K b / T1) sd(tau) / sqrt(K), on K - 1 degrees of freedom.
#include <algorithm>
#include <cmath>

#include "analyses/power/planted_effect.hpp"
#include "analyses/refit.hpp"
#include "numerics/distributions.hpp"

namespace synthctl {
namespace {

// The donors drift if their autocorrelation is above this. Random walks exceed it even in a short record, and white
// noise does not.
constexpr double kDrifting = 0.3;

struct TTestOptions {
  Index folds = 3;
  double level = 0.95;

  Keys keys() {
    return {{{"folds",
              "Blocks of pre-periods. More give a shorter interval, and need longer data.",
              {.least = 2, .most = limits::kPeriods}},
             &folds},
            {{"level", "Of the interval.", kProbability}, &level}};
  }
};

struct Fold {
  Indices block;
  RefitStatus refit;
  double effect = 0;
};

struct TTest {
  std::vector<Fold> folds;
  double level;
  double effect = 0;
  double standard_error = 0;
  double p_value = 0;
  Interval interval{};
};

Fold run_fold(const Design& design, Indices block) {
  const Refit held = refit(design, design.panel->axis.describe(block), {.held_out = block});
  Fold fold{.block = std::move(block), .refit = RefitStatus(held)};
  if (!held.estimate) return fold;
  Vector gaps;
  for (const MeanPoint& point : mean_path(*held.estimate, Clock::calendar)) {
    if (std::ranges::binary_search(fold.block, static_cast<Index>(point.time))) gaps.push_back(point.gap());
  }
  fold.effect = held.estimate->effects().average_effect - mean(gaps);
  return fold;
}

// The mean autocorrelation of the donors' distances from their average. The gaps themselves do not show drift, as the
// fit has taken up what there was of it before the start.
double persistence_of_donors(const Baseline& baseline, const Indices& periods) {
  const Indices donors = donors_by_value(baseline.design, baseline.estimate);
  Dense paths(periods.size(), donors.size());
  for (Index j = 0; j < donors.size(); ++j) paths.col(j) = column(baseline.design.outcomes_of(donors[j], periods));
  const Column average = paths.rowwise().mean();
  paths = centred(paths.colwise() - average);
  const Eigen::Index pairs = paths.rows() - 1;
  double total = 0;
  for (Index j = 0; j < donors.size(); ++j) {
    const double squares = paths.col(j).squaredNorm();
    if (squares > 0) total += paths.col(j).head(pairs).dot(paths.col(j).tail(pairs)) / squares;
  }
  return total / static_cast<double>(donors.size());
}

TTest analyse_t_test(const Baseline& baseline) {
  const Design& design = baseline.design;
  const auto& options = baseline.options<TTestOptions>();
  baseline.require_one_start();
  if (design.spec->method->cross_validates())
    throw NotApplicable("it holds out pre-periods, and cross-validation has set them aside already");
  const Schedule& schedule = design.schedule();
  Indices before = schedule.fit;
  std::erase_if(before, [&](Index period) { return period >= schedule.start; });
  const Index after = schedule.post_periods();
  const Index length = std::min(before.size() / options.folds, after);
  if (length == 0 || before.size() < length + kLeastPrePeriods) {
    throw NotApplicable(fmt::format("{} before the treatment are too few for {} folds",
                                    counted(before.size(), "fit period"), options.folds));
  }
  const auto fit_fold = [&](Index k) {
    const auto block = std::span(before).last((options.folds - k) * length).first(length);
    return run_fold(design, {block.begin(), block.end()});
  };
  TTest result{.folds = parallel_map(baseline.workers, "t-test", options.folds, fit_fold), .level = options.level};
  Vector effects;
  for (const Fold& fold : result.folds) {
    if (!fold.refit.error.empty())
      throw NotApplicable(fmt::format("the fit without {} failed, as {} Try the method outcome-only", fold.refit.label,
                                      fold.refit.error));
    effects.push_back(fold.effect);
  }
  report_refits("t_test", refits_of(result.folds), baseline.warnings);
  if (const double persistence = persistence_of_donors(baseline, before); persistence > kDrifting) {
    warn(baseline.warnings, WarningCode::drifting_donors,
         "t_test: the donors drift apart over time (autocorrelation {:.2f}). Unless the gap returns to its mean all "
         "the same, this test rejects too often. Compare the placebo test.",
         persistence);
  }
  const auto folds = static_cast<double>(options.folds);
  result.effect = mean(effects);
  result.standard_error = std::sqrt((1 + folds * static_cast<double>(length) / static_cast<double>(after)) *
                                    sample_variance(effects) / folds);
  if (result.standard_error <= baseline.estimate.effects().noise)
    throw NotApplicable("every fold gives the same effect, so there is no spread to test it by");
  result.p_value = two_sided_t_probability(result.effect / result.standard_error, folds - 1);
  const double margin = two_sided_t_quantile(options.level, folds - 1) * result.standard_error;
  result.interval = {result.effect - margin, result.effect + margin};
  return result;
}

void present_t_test(const TTest& test, Presentation& out) {
  Table table{{"from", "to", "effect"}};
  DisplayTable shown{.headings = {"Held out", "Effect less the gap there"}, .file = "t_test.csv"};
  for (const Fold& fold : test.folds) {
    table.rows.push_back({out.design.time(fold.block.front()), out.design.time(fold.block.back()), fold.effect});
    shown.rows.push_back({fold.refit.label, rounded_text(fold.effect, 5)});
  }
  Json json = record({{"effect", test.effect},
                      {"standard_error", test.standard_error},
                      {"p_value", test.p_value},
                      {"level", test.level},
                      {"folds", test.folds.size()}});
  append(json, "interval", to_json(test.interval));
  append(json, "blocks", out.table("t_test", std::move(table)));
  out.field("t_test", std::move(json));
  const std::string sentence =
      fmt::format("The t-test puts the effect at {} ({} interval {}, p = {}), if the gaps do not drift.",
                  rounded_text(test.effect), level_text(test.level), range_text(test.interval), p_text(test.p_value));
  Section section{.title = "t-test", .passages = {{.text = "", .table = std::move(shown)}}};
  section.say(fmt::format("Their mean is {}, with a standard error of {} on {} of freedom.",
                          rounded_text(test.effect, 5), rounded_text(test.standard_error),
                          counted(test.folds.size() - 1, "degree")));
  section.say(sentence);
  out.add(Topic::inference, std::move(section));
  const std::string interval = fmt::format("{} interval {}", level_text(test.level), range_text(test.interval));
  out.opening.offer_interval(
      fmt::format("the t-test puts it at {} ({}), if the gaps do not drift", rounded_text(test.effect), interval));
  Answer answer =
      judge_interval("t-test, " + interval, test.interval, test.level, out.estimate.effects(), "the t-test's interval");
  if (has_warning(out.report.warnings, WarningCode::drifting_donors)) answer.distrust("the donors drift apart");
  out.answer(std::move(answer));
}

void highlight_t_test(const TTest& test, const Baseline& baseline) {
  baseline.highlights.measures["t_test_effect"] = test.effect;
  baseline.highlights.measures["t_test_p_value"] = test.p_value;
  baseline.add_interval("t_test", level_text(test.level) + " from the t-test, if gaps do not drift", test.interval,
                        test.effect);
}

}  // namespace

// No fold's weights depend on a treated cell, so an added effect shifts every fold's effect alike and leaves the
// standard error as it is.
PreparedTest prepare_t_test(const Baseline& baseline, EffectShape shape) {
  const TTest test = analyse_t_test(baseline);
  const double shift = mean(mean_planted_effects(shape, baseline.design));
  return {.p_value = [=](double effect) {
    return two_sided_t_probability((test.effect + shift * effect) / test.standard_error,
                                   static_cast<double>(test.folds.size() - 1));
  }};
}

extern const AnalysisInfo kTTest{
    .name = "t_test",
    .meaning = "A t-test of the average effect, less the bias seen in held-out pre-periods.",
    .question = "Does it remain once bias is taken off?",
    .run = run_with<analyse_t_test, present_t_test, highlight_t_test>,
    .options = Options::of<TTestOptions>};

}  // namespace synthctl
