// The estimate's own figures: paths, gaps, the event study, intervals, donor weights and balance.
#include <algorithm>
#include <cmath>

#include "fit/effect_size.hpp"
#include "report/estimate/presentation.hpp"

namespace synthctl {
namespace {

// With several treated units, the sentence of a caption that says how many units each point is the mean of.
std::string units_averaged(const Presentation& out, const std::vector<MeanPoint>& path) {
  if (out.design.has_one_treated()) return "";
  const auto [fewest, most] = std::ranges::minmax(path, {}, &MeanPoint::units);
  if (fewest.units == most.units)
    return fmt::format(" Each point is the mean over {}.", counted(most.units, "treated unit"));
  return fmt::format(
      " Each point is the mean over the {} to {} treated units that have that event time, so a step can come from a "
      "change of units.",
      fewest.units, most.units);
}

void add_paths(Presentation& out, Index outcome) {
  const auto path = out.path(out.estimate, outcome);
  const std::string name = outcome_phrase(out.spec(), outcome);
  LineChart chart = out.over_time(path, outcome_name(out.spec(), outcome));
  chart.add(out.line(path, &MeanPoint::donor_mean), {.colour = colour::kGrey, .width = 1.6, .dashes = "1.6 3"},
            "Donor average");
  out.add_paths(chart, path);
  out.figure(
      numbered("paths", outcome),
      fmt::format("Actual and synthetic {}, and the plain average of the donors.{}", name, units_averaged(out, path)),
      chart);
}

// Draws the ranges that analyses found for the gaps, and returns the text that they add to the caption. `express(row,
// gap)` converts a gap at a row of the path into the units of the axis.
template <class Express>
std::string add_ranges(const Presentation& out, const std::vector<MeanPoint>& path, Express express, LineChart& chart) {
  const auto band_at = [&](Index row, const Interval& gap) {
    return LineChart::Band{out.position(path[row].time), express(row, gap.lower), express(row, gap.upper)};
  };
  Indices analysed = first_indices(path.size());
  std::erase_if(analysed, [&](Index row) { return path[row].is_anticipated; });
  std::string caption;
  for (const auto& [gaps, label, explanation] : out.highlights.annotations.gap_ranges) {
    const bool as_band = gaps.size() > 1 && chart.band.empty();
    for (Index k = 0; k < gaps.size(); ++k) {
      if (gaps[k].lower <= gaps[k].upper)
        (as_band ? chart.band : chart.bars).push_back(band_at(analysed[analysed.size() - gaps.size() + k], gaps[k]));
    }
    chart.legend.push_back({.label = label, .colour = colour::kBand});
    if (!as_band) chart.legend.back().line = Stroke{.colour = colour::kBlue, .width = 1.3};
    caption += " " + explanation;
  }
  return caption;
}

// Draws the average effect and the ends of its interval as level lines from `first` to `last`, and returns a sentence
// for the caption. A band would suggest an interval for each period.
std::string add_average_interval(const Presentation& out, Index outcome, double first, double last, LineChart& chart) {
  const auto& headline = out.highlights.headline;
  if (!headline || std::isinf(headline->by_outcome[outcome].upper)) return "";
  const Interval& range = headline->by_outcome[outcome];
  const Stroke of_ends{.colour = colour::kVermilion, .width = 1.3, .dashes = "4 3"};
  const auto add_level = [&](double value, const Stroke& stroke) {
    chart.series.push_back({.points = {{first, value}, {last, value}},
                            .stroke = stroke,
                            .marker = first < last ? Marker::none : Marker::ring});
  };
  add_level(range.lower, of_ends);
  add_level(range.upper, of_ends);
  add_level(out.estimate.effects(outcome).average_effect, {.colour = colour::kVermilion, .width = 1.3});
  chart.legend.push_back(
      {.label = fmt::format("{} interval of the average effect", level_text(headline->level)), .line = of_ends});
  return " The level lines are the average effect and its interval, which is not one for single periods.";
}

// Adds the figure of the gap. The figure in percent is left out if the synthetic outcome is ever zero or negative,
// unless it is a log.
void add_gap(Presentation& out, Index outcome, bool in_percent) {
  const auto path = out.path(out.estimate, outcome);
  const Measure measure = in_percent ? measure_of(out.design, outcome) : Measure::level;
  if (in_percent && !percent_effect(out.design, out.estimate, outcome)) return;
  if (in_percent && measure != Measure::log &&
      std::ranges::any_of(path, [](const MeanPoint& point) { return point.synthetic <= 0; }))
    return;
  const std::string name = outcome_phrase(out.spec(), outcome);
  const double noise = out.estimate.effects(outcome).noise;
  const auto express = [&](Index row, double gap) {
    if (std::abs(gap) <= noise) return 0.0;
    if (measure == Measure::log) return percent_of_log(gap);
    return in_percent ? 100 * gap / std::max(path[row].actual - gap, 0.0) : gap;
  };
  std::string base = measure == Measure::log ? "the synthetic level" : "the synthetic value";

  if (measure == Measure::rate) base += " (not in points)";
  LineChart chart = out.over_time(path, in_percent ? "Gap, in percent of " + base : "Gap in " + name);
  chart.zero_line = true;
  chart.y_suffix = in_percent ? "%" : "";
  std::string more = outcome == 0 ? add_ranges(out, path, express, chart) : "";
  if (!in_percent)
    more += add_average_interval(
        out, outcome, out.position(out.clock == Clock::event ? 0 : static_cast<long>(out.design.schedule().start)),
        out.position(path.back().time), chart);
  chart.add(
      out.line(path,
               [&](const MeanPoint& point) { return express(static_cast<Index>(&point - path.data()), point.gap()); }),
      kActualStroke, "Actual minus synthetic");
  if (more.empty()) chart.legend.clear();
  out.figure(numbered(in_percent ? "gap_percent" : "gap", outcome),
             fmt::format("The gap in {}: actual minus synthetic{}.{}{}", name,
                         in_percent ? ", in percent of " + base : "", units_averaged(out, path), more),
             chart);
}

void add_event_study(Presentation& out) {
  const auto events = shown_path(out.estimate, Clock::event);
  LineChart chart{
      .text = {.title = "",
               .x_label = "Periods since the start of treatment",
               .y_label = "Effect on " + outcome_phrase(out.spec())},
      .x_axis = count_axis(static_cast<double>(events.front().time), static_cast<double>(events.back().time)),
      .zero_line = true};
  chart.events = out.over_time(out.path(out.estimate), "").events;
  chart.events.back().x = 0;
  if (chart.events.size() > 1)
    chart.events.front().x = static_cast<double>(std::ranges::find_if(events, &MeanPoint::is_anticipated)->time);
  const auto& shaded = out.highlights.annotations.event_band;
  const auto& whiskers = out.highlights.annotations.event_bars;
  Points points;
  for (const MeanPoint& point : events) {
    points.push_back({static_cast<double>(point.time), point.gap()});
    for (const auto& [from, to] : {std::pair{&shaded, &chart.band}, {&whiskers, &chart.bars}}) {
      const auto found = from->ranges.find(point.time);
      if (found != from->ranges.end()) to->push_back({points.back().x, found->second.lower, found->second.upper});
    }
  }
  chart.series.push_back(
      {.points = points, .stroke = kActualStroke, .marker = points.size() > 60 ? Marker::none : Marker::dot});
  if (!chart.band.empty()) chart.legend.push_back({.label = shaded.label, .colour = colour::kBand});
  if (!chart.bars.empty())
    chart.legend.push_back({.label = whiskers.label, .line = Stroke{.colour = colour::kBlue, .width = 1.3}});
  const bool has_ranges = !chart.legend.empty() || out.design.is_staggered();
  const std::string of_average =
      has_ranges ? add_average_interval(out, 0, 0, static_cast<double>(events.back().time), chart) : "";
  if (!chart.legend.empty())
    chart.legend.insert(chart.legend.begin(), {.label = "Mean over the treated units", .line = kActualStroke});
  out.figure("event_study",
             fmt::format("The gap in {}: actual minus synthetic.{}{}", outcome_phrase(out.spec()),
                         units_averaged(out, events), of_average),
             chart);
}

void add_intervals(Presentation& out) {
  const auto& intervals = out.highlights.intervals;
  // If the only interval is the placebo test's confidence set, the text is enough.
  if (intervals.empty() || (intervals.size() == 1 && out.highlights.measure("p_value"))) return;
  RowChart chart{.text = {.title = "", .x_label = "Average effect on " + outcome_phrase(out.spec()), .y_label = ""}};
  for (const auto& [name, label, estimate, range] : intervals) {
    RowChart::Row row{.label = label,
                      .marks = {{.value = estimate}},
                      .note = std::isinf(range.upper - range.lower) ? "unbounded" : ""};
    if (range.lower <= range.upper) row.range = {range.lower, range.upper};
    if (!row.range) row.note = "empty";
    chart.rows.push_back(std::move(row));
  }
  out.figure("intervals",
             out.highlights.headline
                 ? "The average effect with its interval, and below it the other intervals, each with what it assumes."
                 : "The average effect, with each interval that was asked for and what it assumes.",
             chart);
}

void add_donor_weights(Presentation& out) {
  const auto weights = mean_donor_weights(out.estimate);
  const bool has_ranges = !out.highlights.annotations.donor_ranges.empty();
  const Indices positions = out.unit().panel_order();
  RowChart chart{.text = {.title = "",
                          .x_label = out.design.has_one_treated() ? "Weight" : "Mean weight over the treated units",
                          .y_label = ""}};
  for (Index j = 0; j < weights.size(); ++j) {
    RowChart::Row row{.label = out.design.unit_name(weights[j].unit), .bar = weights[j].weight};
    row.note = fmt::format("{}{:.3f}", *row.bar <= -0.0005 ? "−" : "", std::abs(*row.bar));
    if (has_ranges) {
      const Interval& range = out.highlights.annotations.donor_ranges[positions[j]];
      row.range = {range.lower, range.upper};
    }
    if (*row.bar != 0 || (row.range && row.range->second >= 0.0005)) chart.rows.push_back(std::move(row));
  }
  std::ranges::stable_sort(chart.rows, std::greater{}, [](const RowChart::Row& row) { return std::abs(*row.bar); });
  const Index unused = weights.size() - chart.rows.size();
  chart.fold_rest(30, "donor");
  if (has_ranges) {
    chart.legend = {
        {.label = "Weight", .colour = colour::kBand},
        {.label = out.highlights.annotations.donor_ranges_label, .line = Stroke{.colour = colour::kInk, .width = 1.3}}};
  }
  out.figure("weights",
             fmt::format("Donor weights{}.{}", out.design.has_one_treated() ? "" : ", averaged over the treated units",
                         unused == 0 ? "" : fmt::format(" Not shown: {} with no weight.", counted(unused, "donor"))),
             chart);
}

void add_balance(Presentation& out) {
  RowChart chart{
      .text = {.title = "", .x_label = "Difference from the treated unit, in standard deviations", .y_label = ""}};
  for (const PredictorSummary& predictor : mean_predictors(out.estimate)) {
    const Balance& balance = predictor.balance;
    if (!balance.position) continue;
    const auto difference = [&](double value) {
      return std::round(1e6 * (value - balance.treated) / balance.scale) / 1e6;
    };
    chart.rows.push_back(
        {.label = balance.predictor,
         .marks = {{.value = difference(balance.synthetic), .marker = Marker::diamond},
                   {.value = difference(balance.donor_mean), .marker = Marker::ring, .colour = colour::kGrey}}});
  }
  if (chart.rows.empty()) return;
  chart.fold_rest(45, "predictor");
  chart.legend = {{.label = "Synthetic control", .marker = Marker::diamond, .colour = colour::kBlue},
                  {.label = "Donor average", .marker = Marker::ring, .colour = colour::kGrey}};
  out.figure(
      "balance",
      "Predictor balance: how far the synthetic control and the plain average of the donors are from the treated unit.",
      chart);
}

}  // namespace

void present_figures(Presentation& out) {
  for (Index outcome = 0; outcome < out.design.outcomes.size(); ++outcome) {
    add_paths(out, outcome);
    const bool has_events = outcome == 0 && !out.design.has_one_treated() && out.design.has_begun();
    if (has_events) add_event_study(out);
    add_gap(out, outcome, false);
    // The event study and the gap figure draw the same line. The report shows only one of them, unless both add
    // something of their own.
    if (has_events) {
      const auto pair = std::span(out.report.figures).last(2);
      const bool gap_has_more = !out.highlights.annotations.gap_ranges.empty();
      pair[0].repeats_another = !out.design.is_staggered() && std::get<LineChart>(pair[0].chart).legend.empty();
      pair[1].repeats_another = !pair[0].repeats_another && !gap_has_more;
    }
    add_gap(out, outcome, true);
  }
  add_intervals(out);
  add_donor_weights(out);
  add_balance(out);
}

}  // namespace synthctl
