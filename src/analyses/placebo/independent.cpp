// Separate placebos for several treated units, and the test that averages them.
#include <algorithm>
#include <cmath>

#include "analyses/placebo/placebo.hpp"
#include "base/random.hpp"

namespace synthctl {
namespace {

struct GroupPlacebo {
  std::vector<PlaceboRun> runs;  ///< each donor at each start
  Index averages = 0;            ///< the number of placebo averages that the effect is compared with
  bool exhaustive = false;       ///< whether those are all possible averages, and not a random sample
  Index rank = 0;                ///< of the average effect among them, by absolute size
  double level = 0;
  std::map<long, std::pair<double, Interval>> by_event_time;  ///< the p-value, and the averages' central range

  [[nodiscard]] double p_value() const { return static_cast<double>(rank) / static_cast<double>(averages + 1); }
};

// One treated unit, and the placebos that can stand for it in an average.
struct PlaceboChoices {
  const UnitEstimate* unit;
  std::vector<const Path*> placebos;
  Indices rows;  // for each of the unit's periods, its row in the event study
};

std::vector<PlaceboChoices> placebos_for_each(const Baseline& baseline, const std::vector<PlaceboRun>& runs,
                                              const std::vector<MeanPoint>& events) {
  std::vector<PlaceboChoices> choices;
  for (const Index k : treated_by_value(baseline.estimate)) {
    PlaceboChoices& choice =
        choices.emplace_back(PlaceboChoices{.unit = &baseline.estimate.units[k], .placebos = {}, .rows = {}});
    const Schedule& schedule = choice.unit->schedule();
    for (const PlaceboRun& run : runs) {
      if (!run.refit.estimate || run.fitted().schedule().key() != schedule.key()) continue;
      if (passes_fit_filter(baseline.options<PlaceboOptions>(), run.fitted().path().effects,
                            choice.unit->path().effects))
        choice.placebos.push_back(&run.fitted().path());
    }
    if (choice.placebos.empty()) {
      throw NotApplicable(fmt::format("no placebo could be fitted for {}, or none passes max_pre_mspe_ratio",
                                      in_quotes(baseline.design.unit_name(choice.unit->treated.unit))));
    }
    std::ranges::stable_sort(choice.placebos, {}, &Path::actual);  // so that the units' names do not decide the draws
    for (const Index period : schedule.periods) {
      const long event = schedule.event_time(period);
      choice.rows.push_back(
          static_cast<Index>(std::ranges::lower_bound(events, event, {}, &MeanPoint::time) - events.begin()));
    }
  }
  return choices;
}

// One row for each average: a column for each event time, and last the mean over all treated unit-periods.
Dense placebo_averages(const std::vector<PlaceboChoices>& choices, Index events, const GroupPlacebo& plan, Index seed) {
  Column weights = Column::Zero(events + 1);
  Dense averages(plan.averages, events + 1);
  Random random(seed);
  for (Index draw = 0; draw < plan.averages; ++draw) {
    Column totals = Column::Zero(events + 1);
    Index digits = draw;
    for (const PlaceboChoices& choice : choices) {
      const Index count = choice.placebos.size();
      const Path& path = *choice.placebos[plan.exhaustive ? digits % count : random.below(count)];
      digits /= count;
      const double weight = choice.unit->treated.weight;
      const double post_weight =
          weight * static_cast<double>(choice.rows.size() - choice.unit->schedule().pre_periods());
      for (Index t = 0; t < choice.rows.size(); ++t) totals[choice.rows[t]] += weight * path.gap[t];
      totals[events] += post_weight * path.effects.average_effect;
      for (Index t = 0; draw == 0 && t < choice.rows.size(); ++t) weights[choice.rows[t]] += weight;
      if (draw == 0) weights[events] += post_weight;
    }
    averages.row(draw) = totals.cwiseQuotient(weights);
  }
  return averages;
}

GroupPlacebo analyse_group_placebo(const Baseline& baseline) {
  const Design& design = baseline.design;
  const auto& options = baseline.options<PlaceboOptions>();
  GroupPlacebo result;
  result.runs = separate_placebos(baseline);
  warn(baseline.warnings, WarningCode::independent_placebos,
       "placebo: averages of separate placebos are no valid test. They reject far too often where the treated units "
       "are many or large. Remove \"scheme\" for the test by reassignment.");
  if (5 * design.treated.size() > design.donors.size()) {
    warn(baseline.warnings, WarningCode::many_treated,
         "placebo: the {} share the noise of only {}, and averages of separate placebos leave that out. The p-values "
         "are likely too small.",
         counted(design.treated.size(), "treated unit"), counted(design.donors.size(), "donor"));
  }

  const std::vector<MeanPoint> events = mean_path(baseline.estimate, Clock::event);
  const std::vector<PlaceboChoices> choices = placebos_for_each(baseline, result.runs, events);
  double combinations = 1;
  for (const PlaceboChoices& choice : choices) combinations *= static_cast<double>(choice.placebos.size());
  result.exhaustive = combinations <= static_cast<double>(*options.draws);
  result.averages = result.exhaustive ? static_cast<Index>(combinations) : *options.draws;
  result.level = options.level;

  Dense averages = placebo_averages(choices, events.size(), result, options.seed);
  const Effects effects = baseline.estimate.effects();
  const auto rank_of = [&](double effect, Values others) {
    return 1 + static_cast<Index>(std::ranges::count_if(
                   others, [&](double other) { return at_least(std::abs(other), std::abs(effect), effects.noise); }));
  };
  result.rank = rank_of(effects.average_effect, {averages.col(events.size()).data(), result.averages});
  const auto tail = static_cast<Index>((1 - options.level) / 2 * static_cast<double>(result.averages));
  for (Index row = 0; row < events.size(); ++row) {
    const std::span values(averages.col(row).data(), result.averages);
    std::ranges::sort(values);
    const double p_value =
        static_cast<double>(rank_of(events[row].gap(), values)) / static_cast<double>(result.averages + 1);
    result.by_event_time[events[row].time] = {p_value, {values[tail], values[values.size() - 1 - tail]}};
  }
  return result;
}

void present_group_placebo(const GroupPlacebo& placebo, Presentation& out) {
  Json json = record({{"p_value", placebo.p_value()},
                      {"rank", placebo.rank},
                      {"placebos", placebo.averages},
                      {"exhaustive", placebo.exhaustive}});
  append(json, "units", present_separate_placebos(placebo.runs, out));
  out.field("placebo", std::move(json));

  Answer answer = placebo_answer(placebo.rank, placebo.averages, out);
  answer.distrust("this scheme rejects too often");
  out.answer(std::move(answer));
  Section section{"Placebo test"};
  section.say(
      fmt::format("Each treated unit was replaced by a donor treated from the same date. Of {} {} such averages, {} "
                  "are at least as large in size as the average effect, so p = (1 + {}) / (1 + {}) = {}.",
                  placebo.exhaustive ? "all" : "a seeded draw of", placebo.averages, placebo.rank - 1, placebo.rank - 1,
                  placebo.averages, p_text(placebo.p_value())));
  out.add(Topic::inference, std::move(section));
}

void highlight_group_placebo(const GroupPlacebo& placebo, const Baseline& baseline) {
  baseline.highlights.measures["p_value"] = placebo.p_value();
  measure_prediction_error(placebo.runs, baseline);
  annotate_events(placebo.by_event_time, fmt::format("Middle {} of placebo averages", level_text(placebo.level)),
                  baseline.highlights.annotations);
}

}  // namespace

std::vector<PlaceboRun> separate_placebos(const Baseline& baseline) {
  const Design& design = baseline.design;
  const auto schedules = design.schedules();
  auto runs = parallel_map(baseline.workers, "placebo", schedules.size() * design.donors.size(), [&](Index k) {
    const Index unit = design.donors[k % design.donors.size()];
    const auto treated = std::ranges::find(design.treated, schedules[k / design.donors.size()],
                                           [](const TreatedUnit& each) { return each.schedule.get(); });
    const std::string label =
        fmt::format("{} from {}", design.unit_name(unit), design.panel->axis.label(treated->schedule->start));
    return PlaceboRun{.unit = unit,
                      .refit = refit(design, label, {.roles = donor_as_treated(design, unit, treated->schedule)}),
                      .start = treated->schedule->start};
  });
  report_refits("placebo", refits_of(runs), baseline.warnings);

  for (PlaceboRun& run : runs) {
    run.counted = run.refit.estimate && std::ranges::any_of(baseline.estimate.units, [&](const UnitEstimate& unit) {
                    return unit.schedule().start == run.start &&
                           passes_fit_filter(baseline.options<PlaceboOptions>(), run.fitted().path().effects,
                                             unit.path().effects);
                  });
  }
  return runs;
}

Json present_separate_placebos(const std::vector<PlaceboRun>& runs, Presentation& out) {
  // There are as many placebos as donors times starts, each with a weight for each donor.
  RefitSet set{.name = "placebo",
               .labels = {{"unit", "start", "counted"}},
               .detail = out.spec().analyses.find<PlaceboOptions>()->detail,
               .key_columns = 2,
               .summary_name = "placebo_ratios",
               .only_donors_in_use = true};
  // Treated units may share a start and differ in their analysed periods, which then tell their placebos apart.
  const auto schedules = out.design.schedules();
  const bool starts_repeat = std::ranges::adjacent_find(schedules, {}, &Schedule::start) != schedules.end();
  if (starts_repeat) {
    set.labels.columns = {"unit", "start", "from", "to", "counted"};
    set.key_columns = 4;
  }
  for (Index k = 0; k < runs.size(); ++k) {
    const Indices& periods = schedules[k / out.design.donors.size()]->periods;
    Cells label{out.design.unit_name(runs[k].unit), out.design.time(runs[k].start), runs[k].counted};
    if (starts_repeat)
      label.insert(label.begin() + 2, {out.design.time(periods.front()), out.design.time(periods.back())});
    set.add(std::move(label), runs[k].refit);
  }
  return present_refits(out, set);
}

void annotate_events(const std::map<long, std::pair<double, Interval>>& tests, std::string label,
                     Annotations& annotations) {
  std::vector<Annotations::EventColumn> columns{{.name = "p_value", .values = {}, .heading = "p", .text = p_text},
                                                {.name = "placebo_lower", .values = {}},
                                                {.name = "placebo_upper", .values = {}}};
  for (const auto& [time, test] : tests) {
    columns[0].values[time] = test.first;
    columns[1].values[time] = test.second.lower;
    columns[2].values[time] = test.second.upper;
    annotations.event_band.ranges[time] = test.second;
  }
  // The placebo test's columns come first in the event study, whichever analysis ran first.
  annotations.event_columns.insert(annotations.event_columns.begin(), columns.begin(), columns.end());
  annotations.event_band.label = std::move(label);
}

Findings run_independent_placebos(const Baseline& baseline) {
  return run_with<analyse_group_placebo, present_group_placebo, highlight_group_placebo>(baseline);
}

}  // namespace synthctl
