#include <algorithm>
#include <array>
#include <cmath>

#include "output/figures/result_figures.hpp"
#include "output/prose/phrases.hpp"

namespace synthctl {
namespace {

constexpr std::array<Stroke, 6> kRefitStrokes{{{colour::kVermilion, 1.3, ""},
                                               {colour::kGreen, 1.5, "1.5 2.5"},
                                               {colour::kPurple, 1.5, "9 3 2 3"},
                                               {colour::kOrange, 1.5, "4 2"},
                                               {colour::kGrey, 1.3, "14 3"},
                                               {"#56B4E9", 1.5, "6 2 1.5 2 1.5 2"}}};
constexpr Stroke kCrowdStroke{colour::kPaleGrey, 0.9};

void add_placebo_gaps(FigureSet& set, Index outcome) {
  const Result& result = set.result();
  const auto path = set.path(result.estimate, outcome);
  LineChart chart = set.over_time(path, "Gap in " + outcome_phrase(result.spec(), outcome));
  chart.zero_line = true;
  for (const PlaceboRun& run : result.placebo->runs) {
    if (!run.counted || run.is_treated) continue;
    chart.series.push_back(
        {set.line(set.path(*run.refit.estimate, outcome), &MeanPoint::gap), kCrowdStroke, run.refit.label});
  }
  chart.legend.push_back({counted(result.placebo->placebos, "placebo"), kCrowdStroke});
  chart.add(set.line(path, &MeanPoint::gap), {colour::kInk, 2.6}, set.actual_label());
  chart.series.back().name = set.actual_label();
  const Index omitted = result.placebo->runs.size() - 1 - result.placebo->placebos;
  set.add(numbered("placebo_gaps", outcome),
          fmt::format("The gap of the treated unit, and of each donor when it is treated instead.{} Point at a line to "
                      "see its name.",
                      omitted == 0 ? "" : fmt::format(" Not shown: {} that fit badly or failed.", omitted)),
          chart);
}

void add_placebo_ratios(FigureSet& set) {
  const Placebo& placebo = *set.result().placebo;
  RowChart chart{.text = {"", "RMSPE after the treatment / RMSPE before", ""}};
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
  if (placebo.rank_range) chart.legend = {{"Range over equally good predictor weights", Stroke{colour::kInk, 1.3}}};
  set.add("placebo_ratios",
          fmt::format("RMSPE ratios. {} ranks {} of {}.", set.actual_label(), placebo.ranks[0], placebo.placebos + 1),
          chart);
}

void add_earlier_start(FigureSet& set, const EarlierStart& run, Index number) {
  const Result& result = set.result();
  const auto path = set.path(*run.refit.estimate);
  LineChart chart = set.over_time(path, outcome_name(result.spec()));
  chart.events = {set.clock() == Clock::event
                      ? LineChart::Event{0, "Placebo start"}
                      : LineChart::Event{set.position(static_cast<long>(run.start)),
                                         fmt::format("Placebo start ({})", set.date_label(run.start))}};
  chart.add(set.line(path, &MeanPoint::synthetic), kSyntheticStroke, set.synthetic_label());
  chart.add(set.line(path, &MeanPoint::actual), kActualStroke, set.actual_label());
  set.add(
      numbered("placebo_in_time", number),
      fmt::format("Placebo in time: the study as if the treatment had started in {}. It ends before the true start.",
                  run.refit.label),
      chart);
}

// A few refits get a line style each; a crowd is grey.
template <class Run>
void add_refit_paths(FigureSet& set, const char* name, const char* caption, const std::vector<Run>& runs, Index count,
                     const std::string& prefix) {
  const auto path = set.path(set.result().estimate);
  LineChart chart = set.over_time(path, outcome_name(set.result().spec()));
  const bool crowd = count > kRefitStrokes.size();
  for (Index k = 0; k < count; ++k) {
    const Refit& refit = runs[k].refit;
    if (!refit.estimate) continue;
    const Stroke& stroke = crowd ? kCrowdStroke : kRefitStrokes.at(k);
    chart.series.push_back({set.line(set.path(*refit.estimate), &MeanPoint::synthetic), stroke, prefix + refit.label});
    if (!crowd) chart.legend.push_back({prefix + refit.label, stroke});
  }
  if (crowd) chart.legend.push_back({counted(chart.series.size(), "refit"), kCrowdStroke});
  chart.add(set.line(path, &MeanPoint::synthetic), kSyntheticStroke, set.synthetic_label());
  chart.add(set.line(path, &MeanPoint::actual), kActualStroke, set.actual_label());
  set.add(name, caption, chart);
}

}  // namespace

void add_refit_figures(FigureSet& set) {
  const Result& result = set.result();
  for (Index outcome = 0; result.placebo && outcome < result.design.outcomes.size(); ++outcome) {
    add_placebo_gaps(set, outcome);
  }
  if (result.placebo) add_placebo_ratios(set);
  for (Index k = 0; result.placebo_in_time && k < result.placebo_in_time->size(); ++k) {
    if ((*result.placebo_in_time)[k].refit.estimate) add_earlier_start(set, (*result.placebo_in_time)[k], k);
  }
  if (const auto& runs = result.leave_one_out) {
    add_refit_paths(set, "leave_one_out", "The synthetic control without each of its donors in turn.", *runs,
                    runs->size(), "Without ");
  }
  if (const auto& runs = result.sparse) {
    const Index in_use = nonzero_positions(result.unit().fit.donor_weights).size();
    add_refit_paths(set, "sparse", "The best synthetic controls with fewer donors.", *runs,
                    std::min(runs->size(), in_use - 1), "");
  }
}

}  // namespace synthctl
