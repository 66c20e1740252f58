// The estimate's own figures: paths, gaps, the event study, intervals, donor weights and balance.
#include <algorithm>
#include <array>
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

// Where pauses or holes leave periods out, puts dots on the chart's top line, and returns a sentence for the caption.
std::string mark_analysed_periods(const Presentation& out, const std::vector<MeanPoint>& path, LineChart& chart) {
  const auto skips = [](const Schedule* schedule) { return !schedule->paused.empty() || !schedule->holes.empty(); };
  if (path.back().time - path.front().time < std::ssize(path) || std::ranges::none_of(out.design.schedules(), skips))
    return "";
  chart.series.back().marker = Marker::dot;
  return " Dots mark the analysed periods. Across a pause or a hole, lines and bands only join them.";
}

// The least and the greatest of these values of a path.
Interval span_of(const std::vector<MeanPoint>& path, std::initializer_list<double MeanPoint::*> members) {
  Interval span{.lower = kInfinity, .upper = -kInfinity};
  for (const MeanPoint& point : path) {
    for (const auto member : members) {
      if (std::isfinite(point.*member)) span.include(point.*member);
    }
  }
  return span;
}

// Whether the actual and the synthetic path would be left less than a third of an axis that also covers the donors'
// average.
bool donor_average_flattens(const std::vector<MeanPoint>& path) {
  const Interval paths = span_of(path, {&MeanPoint::actual, &MeanPoint::synthetic});
  const Interval all = span_of(path, {&MeanPoint::actual, &MeanPoint::synthetic, &MeanPoint::donor_mean});
  return paths.lower < paths.upper && 3 * (paths.upper - paths.lower) < all.upper - all.lower;
}

void add_paths(Presentation& out, Index outcome) {
  const auto path = out.path(out.estimate, outcome);
  const std::string figure = numbered("paths", outcome);
  const FigureSettings settings = out.figure_settings(figure);
  LineChart chart = out.over_time(path, outcome_name(out.spec(), outcome));
  std::string caption = "Actual and synthetic " + outcome_phrase(out.spec(), outcome);
  const bool has_whole_range = settings.y_range && settings.y_range->low && settings.y_range->high;
  if (settings.donor_average.value_or(has_whole_range || !donor_average_flattens(path))) {
    chart.add(out.line(path, &MeanPoint::donor_mean), {.colour = colour::kGrey, .width = 1.6, .dashes = "1.6 3"},
              "Donor average");
    caption += ", and the plain average of the donors";
  } else if (!settings.donor_average) {
    caption += fmt::format(". The plain average of the donors ({}) is left out, as it would flatten both paths",
                           range_text(span_of(path, {&MeanPoint::donor_mean})));
  }
  out.add_paths(chart, path);
  caption += "." + units_averaged(out, path) + mark_analysed_periods(out, path, chart);
  out.figure(figure, caption, chart);
}

// Several sets of whiskers at the same times would hide each other, so they are moved apart within a period.
void set_whiskers_apart(const Presentation& out, const std::vector<MeanPoint>& path, LineChart& chart) {
  if (path.size() < 2) return;
  const double span = out.position(path.back().time) - out.position(path.front().time);
  const auto count = static_cast<double>(chart.whiskers.size());
  const double distance = std::min(span / static_cast<double>(path.size() - 1) / (count + 0.5), span / 120);
  double shift = -distance * (count - 1) / 2;
  for (LineChart::Whiskers& whiskers : chart.whiskers) {
    for (LineChart::Band& range : whiskers.ranges) range.x += shift;
    shift += distance;
  }
}

// Draws the ranges that analyses found for the gaps, and returns the text that they add to the caption. `express(row,
// gap)` converts a gap at a row of the path into the units of the axis.
template <class Express>
std::string add_ranges(const Presentation& out, const std::vector<MeanPoint>& path, Express express, LineChart& chart) {
  constexpr std::array<Stroke, 4> kStrokes{{kWhiskerInLines,
                                            {.colour = colour::kGreen, .width = 1.5, .dashes = "1.5 2"},
                                            {.colour = colour::kPurple, .width = 1.5, .dashes = "6 2"},
                                            {.colour = colour::kOrange, .width = 1.5, .dashes = "6 2 1.5 2"}}};
  const auto band_at = [&](Index row, const Interval& gap) {
    return LineChart::Band{out.position(path[row].time), express(row, gap.lower), express(row, gap.upper)};
  };
  Indices analysed = first_indices(path.size());
  std::erase_if(analysed, [&](Index row) { return path[row].is_anticipated; });
  std::string caption;
  for (const auto& [gaps, label, explanation] : out.highlights.annotations.gap_ranges) {
    std::vector<LineChart::Band> ranges;
    for (Index k = 0; k < gaps.size(); ++k) {
      if (gaps[k].lower <= gaps[k].upper)
        ranges.push_back(band_at(analysed[analysed.size() - gaps.size() + k], gaps[k]));
    }
    if (ranges.size() > 1 && chart.band.empty()) {
      chart.band = std::move(ranges);
      chart.legend.push_back({.label = label, .colour = colour::kBand});
    } else {
      const Stroke& stroke = kStrokes.at(chart.whiskers.size() % kStrokes.size());
      chart.whiskers.push_back({.ranges = std::move(ranges), .stroke = stroke});
      chart.legend.push_back({.label = label, .line = stroke});
    }
    caption += " " + explanation;
  }
  set_whiskers_apart(out, path, chart);
  return caption;
}

// Draws the average effect and the ends of its interval as level lines from `first` to `last`, and returns a sentence
// for the caption. A band would suggest an interval for each period.
std::string add_average_interval(const Presentation& out, Index outcome, double first, double last, LineChart& chart) {
  const auto& headline = out.highlights.headline;
  if (!headline || std::isinf(headline->by_outcome[outcome].upper)) return "";
  const Interval& range = headline->by_outcome[outcome];
  // With one treated period there is no line to draw, so markers stand in for the lines.
  const auto add_levels = [&](const Vector& values, const char* dashes, Marker marker, std::string label) {
    const Stroke stroke{.colour = colour::kVermilion, .width = 1.4, .dashes = dashes};
    if (first < last) marker = Marker::none;
    for (const double value : values)
      chart.series.push_back({.points = {{first, value}, {last, value}}, .stroke = stroke, .marker = marker});
    chart.legend.push_back({.label = std::move(label),
                            .line = first < last ? std::optional(stroke) : std::nullopt,
                            .marker = marker,
                            .colour = stroke.colour});
  };
  add_levels({out.estimate.effects(outcome).average_effect}, "12 3", Marker::diamond, "Average effect");
  add_levels({range.lower, range.upper}, "3 3", Marker::ring,
             fmt::format("{} interval of the average effect", level_text(headline->level)));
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
  LineChart chart = out.over_time(path, "Gap in " + name + (in_percent ? ", in percent of " + base : ""));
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
  more += mark_analysed_periods(out, path, chart);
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
  std::vector<LineChart::Band> bars;
  for (const MeanPoint& point : events) {
    points.push_back({static_cast<double>(point.time), point.gap()});
    for (const auto& [from, to] : {std::pair{&shaded, &chart.band}, {&whiskers, &bars}}) {
      const auto found = from->ranges.find(point.time);
      if (found != from->ranges.end()) to->push_back({points.back().x, found->second.lower, found->second.upper});
    }
  }
  chart.series.push_back(
      {.points = points, .stroke = kActualStroke, .marker = points.size() > 60 ? Marker::none : Marker::dot});
  if (!chart.band.empty()) chart.legend.push_back({.label = shaded.label, .colour = colour::kBand});
  if (!bars.empty()) {
    chart.whiskers.push_back({.ranges = std::move(bars)});
    chart.legend.push_back({.label = whiskers.label, .line = kWhiskerInLines});
  }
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
                          .x_label = out.design.has_one_treated() ? "Weight in the synthetic control"
                                                                  : "Mean weight in the synthetic controls",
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
    chart.legend = {{.label = "Weight", .colour = colour::kBand},
                    {.label = out.highlights.annotations.donor_ranges_label, .line = kWhiskerInRows}};
  }
  out.figure("weights",
             fmt::format("Donor weights{}.{}", out.design.has_one_treated() ? "" : ", averaged over the treated units",
                         unused == 0 ? "" : fmt::format(" Not shown: {} with no weight.", counted(unused, "donor"))),
             chart);
}

void add_balance(Presentation& out) {
  const bool shows_average = out.figure_settings("balance").donor_average.value_or(true);
  RowChart chart{.text = {.title = "",
                          .x_label = fmt::format("Difference from the treated unit{}, in standard deviations",
                                                 out.design.has_one_treated() ? "" : "s"),
                          .y_label = ""}};
  for (const PredictorSummary& predictor : mean_predictors(out.estimate)) {
    const Balance& balance = predictor.balance;
    if (!balance.position) continue;
    const auto difference = [&](double value) {
      return std::round(1e6 * (value - balance.treated) / balance.scale) / 1e6;
    };
    chart.rows.push_back(
        {.label = balance.predictor, .marks = {{.value = difference(balance.synthetic), .marker = Marker::diamond}}});
    if (shows_average) {
      chart.rows.back().marks.push_back(
          {.value = difference(balance.donor_mean), .marker = Marker::ring, .colour = colour::kGrey});
    }
  }
  if (chart.rows.empty()) return;
  chart.fold_rest(45, "predictor");
  chart.legend = {{.label = "Synthetic control", .marker = Marker::diamond, .colour = colour::kBlue}};
  if (shows_average)
    chart.legend.push_back({.label = "Donor average", .marker = Marker::ring, .colour = colour::kGrey});
  out.figure("balance",
             fmt::format("Predictor balance: how far the synthetic control {} from the treated unit.",
                         shows_average ? "and the plain average of the donors are" : "is"),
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
