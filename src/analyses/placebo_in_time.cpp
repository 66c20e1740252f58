// The analysis `placebo_in_time`, which estimates the study again as if the treatment had started earlier.
#include <algorithm>
#include <cmath>

#include "analyses/refit.hpp"
#include "analyses/refit_display.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

struct InTimeOptions {
  OneOrMore<TimeText> start;
  Detail detail = Detail::full;

  Keys keys() {
    return {{{"start", "Earlier starts of treatment. Default: the middle of the pre-period."}, &start},
            detail_key(detail)};
  }
};

void resolve_in_time(Options& options, const Design& design) {
  OneOrMore<TimeText>& starts = options.get<InTimeOptions>()->start;
  const Schedule& first = *design.schedules().front();
  const TimeAxis& axis = design.panel->axis;
  const Index pre = first.pre_periods();
  if (pre <= kLeastPrePeriods)
    fail("placebo_in_time needs at least {} periods before the treatment.", kLeastPrePeriods + 1);
  if (starts.empty()) {
    // The default start is the middle of the fit period, so that half of that period is left to fit, however short it
    // is.
    const auto fitted = static_cast<Index>(std::ranges::lower_bound(first.fit, first.start) - first.fit.begin());
    starts.push_back(
        time_text(axis.times[first.periods[std::max(kLeastPrePeriods, pre - std::max<Index>(1, fitted / 2))]]));
  }
  for (const TimeText& text : starts) {
    const Index start = find_start(text, axis, "analyses.placebo_in_time.start");
    if (start < first.periods[kLeastPrePeriods] || start > first.periods[pre - 1]) {
      fail("\"analyses.placebo_in_time.start\" is {}, but must lie from {} to {}, before the true start.",
           printable(text.text), axis.label(first.periods[kLeastPrePeriods]), axis.label(first.periods[pre - 1]));
    }
  }
}

struct EarlierStart {
  Index start = 0;  ///< of the unit that is treated first
  Refit refit;
};

// Warns if an earlier start gives at least half the study's effect, with the same sign. Nothing was treated then, so
// the method finds such an effect without any cause.
void warn_of_false_effect(const std::vector<EarlierStart>& runs, const Baseline& baseline) {
  const Effects own = baseline.estimate.effects();
  if (std::abs(own.average_effect) <= own.noise) return;
  // A refit that has lost predictors is a poorer model than the study's, so only what exceeds its own misfit counts.
  const auto share = [&](const EarlierStart& run) {
    if (!run.refit.estimate) return 0.0;
    const Effects found = run.refit.estimate->effects();
    const bool is_poorer = baseline.design.spec->matches_predictors() &&
                           has_warning(run.refit.estimate->warnings, WarningCode::predictor_dropped);
    return found.average_effect / own.average_effect - (is_poorer ? found.pre_rmspe / std::abs(own.average_effect) : 0);
  };
  const EarlierStart& worst = *std::ranges::max_element(runs, {}, share);
  if (share(worst) < 0.5) return;
  const std::string found = rounded_text(worst.refit.estimate->effects().average_effect);
  warn(baseline.warnings, WarningCode::fails_placebo_in_time,
       "placebo_in_time: a start in {}, when nothing was treated, gives an average effect of {}, against {} for the "
       "true start. The gap may have opened before the treatment, or the treatment was anticipated.",
       worst.refit.label, found, rounded_text(own.average_effect))
      .doubt = fmt::format("a placebo start in {} gives {}", worst.refit.label, found);
}

std::vector<EarlierStart> analyse_placebo_in_time(const Baseline& baseline) {
  const Design& design = baseline.design;
  const auto& starts = baseline.options<InTimeOptions>().start;
  const Index true_start = design.schedules().front()->start;
  auto runs = parallel_map(baseline.workers, "placebo in time", starts.size(), [&](Index k) {
    const Index start = find_start(starts[k], design.panel->axis, "analyses.placebo_in_time.start");
    return EarlierStart{.start = start,
                        .refit = refit(design, design.panel->axis.label(start), {.earlier = true_start - start})};
  });
  report_refits("placebo_in_time", refits_of(runs), baseline.warnings);
  for (const EarlierStart& run : runs) {
    if (!run.refit.estimate) continue;
    for (const auto& [code, message, doubt] : run.refit.estimate->warnings) {
      if (code == WarningCode::predictor_dropped)
        merge_warnings(baseline.warnings, {{.code = code, .message = "placebo_in_time: " + message}});
    }
  }
  warn_of_false_effect(runs, baseline);
  return runs;
}

void add_earlier_start(Presentation& out, const EarlierStart& run, Index number) {
  const auto path = out.path(*run.refit.estimate);
  LineChart chart = out.over_time(path, outcome_name(out.spec()));
  chart.events = {out.clock == Clock::event
                      ? LineChart::Event{0, "Placebo start"}
                      : LineChart::Event{out.position(static_cast<long>(run.start)),
                                         fmt::format("Placebo start ({})", out.date_label(run.start))}};
  out.add_paths(chart, path);
  out.figure(
      numbered("placebo_in_time", number),
      fmt::format("Placebo in time: the study as if the treatment had started in {}. It ends before the true start.",
                  run.refit.label),
      chart);
}

// The warning `fails_placebo_in_time` turns this answer into a no. A false effect that is as large but gives no such
// warning has the other sign, or comes from a poorer model.
Answer in_time_answer(const std::vector<EarlierStart>& runs, const Effects& study) {
  const EarlierStart* largest = nullptr;
  const auto effect_of = [&](const EarlierStart& run) {
    return study.shown(run.refit.estimate->effects().average_effect);
  };
  Interval effects;
  Index failed = 0;
  for (const EarlierStart& run : runs) {
    failed += run.refit.estimate ? 0 : 1;
    if (!run.refit.estimate) continue;
    effects.include(effect_of(run));
    if (largest == nullptr || std::abs(effect_of(run)) > std::abs(effect_of(*largest))) largest = &run;
  }
  if (largest == nullptr) return {.result = "No refit could be made", .verdict = Verdict::cannot_tell};
  Answer answer{
      .result = runs.size() == 1
                    ? fmt::format("A start in {} gives {}", largest->refit.label, effects_text(effects, study))
                    : fmt::format("{} give {}", counted(runs.size(), "start"), effects_text(effects, study)),
      .verdict = Verdict::yes,
      .warning = WarningCode::fails_placebo_in_time};
  if (2 * std::abs(effect_of(*largest)) >= std::abs(study.shown(study.average_effect)))
    answer = {.result = answer.result + ", which is not small beside the effect",
              .verdict = Verdict::cannot_tell,
              .warning = answer.warning};
  if (keeps_effect(effect_of(*largest), study))
    answer.doubt = fmt::format("a false start in {} gives {}", largest->refit.label, rounded_text(effect_of(*largest)));
  if (failed > 0) answer.distrust(counted(failed, "refit") + " failed");
  return answer;
}

void present_in_time(const std::vector<EarlierStart>& runs, Presentation& out) {
  RefitSet set{
      .name = "placebo_in_time", .labels = {{"start"}}, .detail = out.spec().analyses.find<InTimeOptions>()->detail};
  for (Index k = 0; k < runs.size(); ++k) {
    set.add({out.design.time(runs[k].start)}, runs[k].refit);
    if (runs[k].refit.estimate && out.wants(Extent::figures)) add_earlier_start(out, runs[k], k);
  }
  present_refit_list(out, set, "Placebo in time", "Start");
  out.answer(in_time_answer(runs, out.estimate.effects()));
}

}  // namespace

extern const AnalysisInfo kPlaceboInTime{.name = "placebo_in_time",
                                         .meaning = "Move the treatment back in time.",
                                         .question = "Does it vanish at a false, earlier start?",
                                         .run = run_with<analyse_placebo_in_time, present_in_time>,
                                         .options = Options::of<InTimeOptions>,
                                         .resolve = resolve_in_time,
                                         .figures = {"placebo_in_time"},
                                         .moves_in_time = true};

}  // namespace synthctl
