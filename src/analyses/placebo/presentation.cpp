// The fields, tables, text and figures of the placebo test, for one treated unit and by reassignment.
#include <algorithm>
#include <cmath>

#include "analyses/ambiguity/ambiguity.hpp"
#include "analyses/clusters.hpp"
#include "analyses/placebo/reassignment.hpp"

namespace synthctl {
namespace {

constexpr Index kMostMarks = 200;

// The units by their RMSPE ratio, down to a few ranks below the treated unit, so that a reader can check its rank.
DisplayTable ratios_display(const Placebo& placebo, Length length) {
  DisplayTable table{.headings = {"Rank", "Unit", "RMSPE before", "RMSPE after", "Ratio", ""}, .text_columns = {1, 5}};
  Index rank = 0;
  Index hidden = 0;
  for (const PlaceboRun& run : placebo.runs) {
    rank += run.counted ? 1 : 0;
    const bool wanted = length == Length::full
                            ? rank <= std::max<Index>(60, placebo.ranks[0] + 3)
                            : rank <= placebo.ranks[0] + 4 && run.counted && (rank <= 60 || run.is_treated);
    if (!run.refit.estimate) {
      table.rows.push_back({"", run.refit.label, "", "", "", "failed"});
    } else if (wanted) {
      const Effects effects = run.refit.estimate->effects();
      std::string note = run.counted ? "" : "not counted: poor fit";
      if (run.is_treated) note = "treated";
      if (!run.refit.estimate->is_proved()) note += note.empty() ? "not proved" : ", not proved";
      table.rows.push_back({run.counted ? std::to_string(rank) : "", run.refit.label,
                            rounded_text(effects.shown(effects.pre_rmspe)), rounded_text(effects.post_rmspe),
                            effects.ratio() ? ratio_text(effects) : rounded_text(run.score()), note});
    } else {
      ++hidden;
    }
  }
  if (hidden > 0) table.rows.push_back({"", fmt::format("and {} more, in placebo_ratios.csv", hidden)});
  return table;
}

Section placebo_section(const Placebo& placebo, const Presentation& out) {
  const PlaceboOptions& options = *out.spec().analyses.find<PlaceboOptions>();
  const std::string treated = treated_name(out.design);
  const Index above = placebo.ranks[0] - 1;
  Section section{"Placebo test"};
  for (const Length length : {Length::brief, Length::full}) section.show(ratios_display(placebo, length), length);
  if (placebo.placebos > 0)
    section.say(
        fmt::format("Each donor was treated in turn, {} {} in its pool. Of {}, {} {} a ratio at least that of {}, so p "
                    "= (1 + {}) / (1 + {}) = {}.",
                    options.includes_treated() ? "with" : "without", treated, counted(placebo.placebos, "placebo"),
                    above, above == 1 ? "has" : "have", treated, above, placebo.placebos, p_text(placebo.p_value())));
  const auto filtered =
      std::ranges::count_if(placebo.runs, [](const PlaceboRun& run) { return run.refit.estimate && !run.counted; });
  if (filtered > 0) {
    section.say(fmt::format("Not counted: {} whose pre-period MSPE is over {:g} times that of {}.",
                            counted(static_cast<Index>(filtered), "placebo"), *options.max_pre_mspe_ratio, treated));
  }
  for (Index k = 1; k < placebo.ranks.size() && placebo.placebos > 0; ++k) {
    section.say(fmt::format("For {}, the rank is {} and p = {}.", outcome_name(out.spec(), k), placebo.ranks[k],
                            p_text(placebo.p_value(k))));
  }
  if (const auto& ranks = placebo.rank_range) {
    section.say(fmt::format("Over all units' equally good predictor weights, {}.",
                            ranks->lower == ranks->upper
                                ? "no other rank was found"
                                : fmt::format("the ranks found run from {} to {}", ranks->lower, ranks->upper)));
  }
  return section;
}

void add_placebo_gaps(const Placebo& placebo, Presentation& out, Index outcome) {
  const auto path = out.path(out.estimate, outcome);
  LineChart chart = out.over_time(path, "Gap in " + outcome_phrase(out.spec(), outcome));
  chart.zero_line = true;
  for (const PlaceboRun& run : placebo.runs) {
    if (!run.counted || run.is_treated) continue;
    chart.series.push_back(
        {out.line(out.path(*run.refit.estimate, outcome), &MeanPoint::gap), kCrowdStroke, run.refit.label});
  }
  const bool has_lines = !chart.fold_into_bands("placebo");
  if (has_lines) chart.legend.push_back({counted(placebo.placebos, "placebo"), kCrowdStroke});
  chart.add(out.line(path, &MeanPoint::gap), {colour::kInk, 2.6}, out.actual_label());
  chart.series.back().name = out.actual_label();
  const Index omitted = placebo.runs.size() - 1 - placebo.placebos;
  out.figure(numbered("placebo_gaps", outcome),
             fmt::format("The gap of the treated unit, and of each donor when it is treated instead.{}{}",
                         omitted == 0 ? "" : fmt::format(" Not shown: {} that fit badly or failed.", omitted),
                         has_lines ? " Point at a line to see its name." : ""),
             chart);
}

void add_placebo_ratios(const Placebo& placebo, Presentation& out) {
  RowChart chart{.text = {"", "Ratio of the RMSPE after the treatment to that before", ""}};
  for (const PlaceboRun& run : placebo.runs) {
    if (!run.counted) continue;
    RowChart::Row row{
        .label = run.refit.label, .note = std::isinf(run.score()) ? "infinite" : "", .bold = run.is_treated};
    row.marks = {{run.score(), run.is_treated ? Marker::diamond : Marker::dot,
                  run.is_treated ? colour::kVermilion : colour::kBlue}};
    if (run.ratio_range) row.range = {run.ratio_range->lower, run.ratio_range->upper};
    chart.rows.push_back(std::move(row));
  }
  chart.fold_rest(chart.rows.size() > 55 ? 30 : 55, "unit");
  if (placebo.rank_range) chart.legend = {{kAmbiguityLabel, kWhiskerInRows}};
  out.figure("placebo_ratios",
             placebo.placebos == 0 ? "The RMSPE ratio. No placebo is counted."
                                   : fmt::format("RMSPE ratios. {} ranks {} of {}.", out.actual_label(),
                                                 placebo.ranks[0], placebo.placebos + 1),
             chart);
}

RefitSet placebo_set(const Placebo& placebo, const Design& design) {
  const auto& runs = placebo.runs;
  RefitSet set{.name = "placebo",
               .labels = {{"unit", "treated", "counted"}},
               .detail = design.spec->analyses.find<PlaceboOptions>()->detail,
               .summary_name = "placebo_ratios"};
  for (const PlaceboRun& run : runs) set.add({design.unit_name(run.unit), run.is_treated, run.counted}, run.refit);
  const auto add_range = [&](const std::string& name, std::optional<Interval> PlaceboRun::*range) {
    set.labels.add_column(name + "_min", [&](Index i) { return (runs[i].*range).value_or(Interval{}).lower; });
    set.labels.add_column(name + "_max", [&](Index i) { return (runs[i].*range).value_or(Interval{}).upper; });
  };
  if (placebo.rank_range) {
    add_range("rmspe_ratio", &PlaceboRun::ratio_range);
    add_range("average_effect", &PlaceboRun::effect_range);
  }
  return set;
}

// A perfect fit ranks as an infinite ratio. The test then says nothing if the study fits perfectly, or if so many
// placebos do that p stays above 0.1 for any effect.
bool ratio_cannot_judge(const Effects& own, Index perfect_fits, Index placebos) {
  return placebos > 0 && (own.fits_perfectly() || (perfect_fits > 0 && rank_share(1 + perfect_fits, placebos) > 0.1));
}

}  // namespace

Answer placebo_answer(Index rank, Index placebos, Presentation& out) {
  out.opening.placebo = {.rank = rank, .placebos = placebos};
  if (placebos == 0) return {.result = "No placebo could be counted", .verdict = Verdict::cannot_tell};
  if (out.highlights.ratio_cannot_judge)
    return {.result = "The ratio cannot judge perfect fits", .verdict = Verdict::cannot_tell};
  return judge_rank(fmt::format("Ranks {} of {}, p = {}", rank, placebos + 1, p_text(rank_share(rank, placebos))), rank,
                    placebos + 1, out.spec().analyses.find<PlaceboOptions>()->level);
}

void highlight_placebo(const Placebo& placebo, const Baseline& baseline) {
  baseline.highlights.measures["p_value"] = placebo.p_value();
  baseline.highlights.ratio_cannot_judge =
      ratio_cannot_judge(baseline.estimate.effects(), placebo.perfect_fits, placebo.placebos);
  highlight_confidence_set(placebo.confidence_set, baseline);
  measure_prediction_error(placebo.runs, baseline);
}

void highlight_reassignments(const Reassignments& test, const Baseline& baseline) {
  baseline.highlights.measures["p_value"] = test.p_value();
  baseline.highlights.ratio_cannot_judge =
      ratio_cannot_judge(test.own.curve.effects, test.perfect_fits, test.ratios.size());
  highlight_confidence_set(test.confidence_set, baseline);
  measure_prediction_error(test.separate, baseline);
  annotate_events(test.by_event_time,
                  fmt::format("Middle {} of reassignments, scaled to this fit",
                              level_text(baseline.options<PlaceboOptions>().level)),
                  baseline.highlights.annotations);
}

void present_placebo(const Placebo& placebo, Presentation& out) {
  Json json = record({{"p_value", placebo.p_value()}, {"rank", placebo.ranks[0]}, {"placebos", placebo.placebos}});
  if (placebo.rank_range) append(json, "rank_range", to_json(*placebo.rank_range));
  Table outcomes{{"outcome", "p_value", "rank"}};
  for (Index k = 0; k < placebo.ranks.size(); ++k) {
    outcomes.rows.push_back({out.spec().outcome[k].variable, placebo.p_value(k), placebo.ranks[k]});
  }
  if (outcomes.rows.size() > 1) append(json, "outcomes", to_records(outcomes));
  Section section = placebo_section(placebo, out);
  append(json, "confidence_set", present_confidence_set(placebo.confidence_set, section));
  append(json, "periods",
         out.table("placebo_periods", period_tests_table(placebo.periods, out.design, Clock::calendar)));
  append(json, "units", present_refits(out, placebo_set(placebo, out.design)));
  out.field("placebo", std::move(json));

  Answer answer = placebo_answer(placebo.ranks[0], placebo.placebos, out);
  if (const auto& ranks = placebo.rank_range) {
    const auto worst = static_cast<Index>(ranks->upper);
    if (judge_rank("", worst, placebo.placebos + 1, out.spec().analyses.find<PlaceboOptions>()->level).verdict !=
        Verdict::yes)
      answer.distrust(fmt::format("tied predictor weights give rank {}", worst));
  }
  out.answer(std::move(answer));
  out.add(Topic::inference, std::move(section));
  if (!out.wants(Extent::figures)) return;
  for (Index outcome = 0; outcome < out.design.outcomes.size(); ++outcome) add_placebo_gaps(placebo, out, outcome);
  add_placebo_ratios(placebo, out);
}

void present_reassignments(const Reassignments& test, Presentation& out) {
  const Index draws = test.ratios.size();
  const PlaceboOptions& options = *out.spec().analyses.find<PlaceboOptions>();
  const char* noun = cluster_noun(out.design);
  Section section{"Placebo test"};
  if (draws > 0) {
    section.say(
        fmt::format("The starts were reassigned among {} {}s, and the whole study was estimated anew. The mean gap's "
                    "RMSPE is {} times as large after the start as before it. Of {} {}, {} {} at least that ratio, so "
                    "p = (1 + {}) / (1 + {}) = {}.",
                    options.includes_treated() ? "all" : "the untreated", noun, rounded_text(test.own.ratio()),
                    test.exhaustive ? "all" : "a seeded draw of", counted(draws, "reassignment"), test.rank - 1,
                    test.rank == 2 ? "has" : "have", test.rank - 1, draws, p_text(test.p_value())));
  }
  if (test.dropped > 0) {
    section.say(fmt::format("Not counted: {} whose pre-period MSPE is over {:g} times the study's.",
                            counted(test.dropped, "reassignment"), *options.max_pre_mspe_ratio));
  }
  Json json = record({{"p_value", test.p_value()},
                      {"rank", test.rank},
                      {"placebos", draws},
                      {"exhaustive", test.exhaustive},
                      {"rmspe_ratio", test.own.ratio()}});
  append(json, "confidence_set", present_confidence_set(test.confidence_set, section));
  append(json, "periods", out.table("placebo_periods", period_tests_table(test.periods, out.design, Clock::event)));
  append(json, "units", test.separate.empty() ? Json::array() : present_separate_placebos(test.separate, out));
  out.field("placebo", std::move(json));

  out.answer(placebo_answer(test.rank, draws, out));
  out.add(Topic::inference, std::move(section));

  if (!out.wants(Extent::figures) || draws == 0) return;

  RowChart chart{.text = {"", "Ratio of the mean gap's RMSPE after the start to that before", ""}};
  chart.rows.push_back({.label = "The study",
                        .marks = {{test.own.ratio(), Marker::diamond, colour::kVermilion}},
                        .note = std::isinf(test.own.ratio()) ? "infinite" : "",
                        .bold = true});
  RowChart::Row& others = chart.rows.emplace_back(RowChart::Row{.label = counted(draws, "reassignment")});
  Vector sorted = test.ratios;
  std::ranges::sort(sorted, std::greater{});
  const Index stride = (draws + kMostMarks - 1) / kMostMarks;
  for (Index k = 0; k < draws; k += stride) others.marks.push_back({sorted[k], Marker::ring});
  out.figure("placebo_ratios",
             fmt::format("The study ranks {} of {}.{}", test.rank, draws + 1,
                         stride == 1 ? "" : fmt::format(" One in {} of the sorted reassignments is shown.", stride)),
             chart);
}

}  // namespace synthctl
