#include <algorithm>
#include <cmath>

#include "output/figures/result_figures.hpp"
#include "output/prose/phrases.hpp"

namespace synthctl {
namespace {

void add_paths(FigureSet& set, Index outcome) {
  const auto path = set.path(set.result().estimate, outcome);
  const std::string name = outcome_phrase(set.result().spec(), outcome);
  LineChart chart = set.over_time(path, outcome_name(set.result().spec(), outcome));
  chart.add(set.line(path, &MeanPoint::donor_mean), {colour::kGrey, 1.6, "1.6 3"}, "Donor average");
  chart.add(set.line(path, &MeanPoint::synthetic), kSyntheticStroke, set.synthetic_label());
  chart.add(set.line(path, &MeanPoint::actual), kActualStroke, set.actual_label());
  set.add(numbered("paths", outcome),
          fmt::format("Actual and synthetic {}, and the plain average of the donors.", name), chart);
}

// `express` turns a gap in the period at a row into what the axis shows.
template <class Express>
std::string add_uncertainty(const FigureSet& set, const std::vector<MeanPoint>& path, Express express,
                            LineChart& chart) {
  const Result& result = set.result();
  const auto band_at = [&](Index row, const Interval& gap) {
    return LineChart::Band{set.position(path[row].time), express(row, gap.lower), express(row, gap.upper)};
  };
  std::string caption;
  if (result.ambiguity && result.ambiguity->main_step && result.ambiguity->dimension > 0) {
    for (Index row = 0; row < path.size(); ++row) {
      chart.band.push_back(band_at(row, result.ambiguity->main_step->gaps[row]));
    }
    chart.legend.push_back({.label = "Range over equally good predictor weights", .colour = colour::kBand});
    caption +=
        " The band is the range found over all predictor weights that are optimal in training; it is no confidence "
        "interval.";
  }
  if (result.conformal) {
    const auto& periods = result.conformal->periods;
    const bool as_band = periods.size() > 1 && chart.band.empty();
    for (Index k = 0; k < periods.size(); ++k) {
      if (periods[k].interval.lower > periods[k].interval.upper) continue;
      (as_band ? chart.band : chart.bars).push_back(band_at(path.size() - periods.size() + k, periods[k].interval));
    }
    chart.legend.push_back(
        {.label = level_text(result.conformal->level) + " conformal intervals", .colour = colour::kBand});
    if (!as_band) chart.legend.back().line = Stroke{colour::kBlue, 1.3};
    caption += " Each conformal interval holds for its own period.";
  }
  return caption;
}

void add_gap(FigureSet& set, Index outcome, bool in_percent) {
  const auto path = set.path(set.result().estimate, outcome);
  if (in_percent && std::ranges::any_of(path, [](const MeanPoint& point) { return point.synthetic <= 0; })) return;
  const std::string name = outcome_phrase(set.result().spec(), outcome);
  const double noise = set.result().estimate.effects(outcome).noise;
  const auto express = [&](Index row, double gap) {
    if (std::abs(gap) <= noise) return 0.0;
    return in_percent ? 100 * gap / std::max(path[row].actual - gap, 0.0) : gap;
  };
  LineChart chart = set.over_time(path, in_percent ? "Gap, in percent of the synthetic value" : "Gap in " + name);
  chart.zero_line = true;
  chart.y_suffix = in_percent ? "%" : "";
  const std::string more = outcome == 0 ? add_uncertainty(set, path, express, chart) : "";
  chart.add(
      set.line(path,
               [&](const MeanPoint& point) { return express(static_cast<Index>(&point - path.data()), point.gap()); }),
      kActualStroke, "Actual minus synthetic");
  if (more.empty()) chart.legend.clear();
  set.add(numbered(in_percent ? "gap_percent" : "gap", outcome),
          fmt::format("The gap in {}: actual minus synthetic{}.{}", name,
                      in_percent ? ", in percent of the synthetic value" : "", more),
          chart);
}

void add_event_study(FigureSet& set) {
  const Result& result = set.result();
  const auto events = mean_path(result.estimate, Clock::event);
  LineChart chart{
      .text = {"", "Periods since the start of treatment", "Effect on " + outcome_phrase(result.spec())},
      .x_axis = count_axis(static_cast<double>(events.front().time), static_cast<double>(events.back().time)),
      .zero_line = true};
  chart.events = set.over_time(set.path(result.estimate), "").events;
  chart.events.front().x = 0;
  Points points;
  for (const MeanPoint& point : events) {
    points.push_back({static_cast<double>(point.time), point.gap()});
    if (!result.group_placebo) continue;
    const Interval& band = result.group_placebo->by_event_time.at(point.time).band;
    chart.band.push_back({points.back().x, band.lower, band.upper});
  }
  chart.series.push_back({points, kActualStroke, "", points.size() > 60 ? Marker::none : Marker::dot});
  if (result.group_placebo) {
    chart.legend = {{"Mean over the treated units", kActualStroke},
                    {.label = fmt::format("Middle {} of placebo averages", level_text(result.group_placebo->level)),
                     .colour = colour::kBand}};
  }
  const auto [fewest, most] = std::ranges::minmax(events, {}, &MeanPoint::units);
  set.add("event_study",
          fmt::format("The mean gap by event time. Each point averages {}.",
                      fewest.units == most.units
                          ? counted(most.units, "unit")
                          : fmt::format("from {} to {} units, the fewest at the ends", fewest.units, most.units)),
          chart);
}

}  // namespace

void add_outcome_figures(FigureSet& set) {
  for (Index outcome = 0; outcome < set.result().design.outcomes.size(); ++outcome) {
    add_paths(set, outcome);
    if (outcome == 0 && !set.result().design.has_one_treated()) add_event_study(set);
    add_gap(set, outcome, false);
    add_gap(set, outcome, true);
  }
}

}  // namespace synthctl
