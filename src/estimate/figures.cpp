#include <algorithm>
#include <cmath>

#include "estimate/presentation.hpp"

namespace synthctl {
namespace {

void add_paths(Presentation& out, Index outcome) {
  const auto path = out.path(out.estimate, outcome);
  const std::string name = outcome_phrase(out.spec(), outcome);
  LineChart chart = out.over_time(path, outcome_name(out.spec(), outcome));
  chart.add(out.line(path, &MeanPoint::donor_mean), {colour::kGrey, 1.6, "1.6 3"}, "Donor average");
  out.add_paths(chart, path);
  out.figure(numbered("paths", outcome),
             fmt::format("Actual and synthetic {}, and the plain average of the donors.", name), chart);
}

// `express` turns a gap in the period at a row into what the axis shows.
template <class Express>
std::string add_ranges(const Presentation& out, const std::vector<MeanPoint>& path, Express express, LineChart& chart) {
  const auto band_at = [&](Index row, const Interval& gap) {
    return LineChart::Band{out.position(path[row].time), express(row, gap.lower), express(row, gap.upper)};
  };
  std::string caption;
  for (const auto& [gaps, label, explanation] : out.annotations.gap_ranges) {
    const bool as_band = gaps.size() > 1 && chart.band.empty();
    for (Index k = 0; k < gaps.size(); ++k) {
      if (gaps[k].lower <= gaps[k].upper)
        (as_band ? chart.band : chart.bars).push_back(band_at(path.size() - gaps.size() + k, gaps[k]));
    }
    chart.legend.push_back({.label = label, .colour = colour::kBand});
    if (!as_band) chart.legend.back().line = Stroke{colour::kBlue, 1.3};
    caption += " " + explanation;
  }
  return caption;
}

void add_gap(Presentation& out, Index outcome, bool in_percent) {
  const auto path = out.path(out.estimate, outcome);
  if (in_percent && std::ranges::any_of(path, [](const MeanPoint& point) { return point.synthetic <= 0; })) return;
  const std::string name = outcome_phrase(out.spec(), outcome);
  const double noise = out.estimate.effects(outcome).noise;
  const auto express = [&](Index row, double gap) {
    if (std::abs(gap) <= noise) return 0.0;
    return in_percent ? 100 * gap / std::max(path[row].actual - gap, 0.0) : gap;
  };
  LineChart chart = out.over_time(path, in_percent ? "Gap, in percent of the synthetic value" : "Gap in " + name);
  chart.zero_line = true;
  chart.y_suffix = in_percent ? "%" : "";
  const std::string more = outcome == 0 ? add_ranges(out, path, express, chart) : "";
  chart.add(
      out.line(path,
               [&](const MeanPoint& point) { return express(static_cast<Index>(&point - path.data()), point.gap()); }),
      kActualStroke, "Actual minus synthetic");
  if (more.empty()) chart.legend.clear();
  out.figure(numbered(in_percent ? "gap_percent" : "gap", outcome),
             fmt::format("The gap in {}: actual minus synthetic{}.{}", name,
                         in_percent ? ", in percent of the synthetic value" : "", more),
             chart);
}

void add_event_study(Presentation& out) {
  const auto events = mean_path(out.estimate, Clock::event);
  LineChart chart{
      .text = {"", "Periods since the start of treatment", "Effect on " + outcome_phrase(out.spec())},
      .x_axis = count_axis(static_cast<double>(events.front().time), static_cast<double>(events.back().time)),
      .zero_line = true};
  chart.events = out.over_time(out.path(out.estimate), "").events;
  chart.events.front().x = 0;
  Points points;
  for (const MeanPoint& point : events) {
    points.push_back({static_cast<double>(point.time), point.gap()});
    if (!out.annotations.event_band.contains(point.time)) continue;
    const Interval& band = out.annotations.event_band.at(point.time);
    chart.band.push_back({points.back().x, band.lower, band.upper});
  }
  chart.series.push_back({points, kActualStroke, "", points.size() > 60 ? Marker::none : Marker::dot});
  if (!chart.band.empty()) {
    chart.legend = {{"Mean over the treated units", kActualStroke},
                    {.label = out.annotations.event_band_label, .colour = colour::kBand}};
  }
  const auto [fewest, most] = std::ranges::minmax(events, {}, &MeanPoint::units);
  out.figure("event_study",
             fmt::format("The mean gap by event time. Each point averages {}.",
                         fewest.units == most.units
                             ? counted(most.units, "unit")
                             : fmt::format("from {} to {} units, the fewest at the ends", fewest.units, most.units)),
             chart);
}

void add_donor_weights(Presentation& out) {
  const auto weights = mean_donor_weights(out.estimate);
  const bool has_ranges = !out.annotations.donor_ranges.empty();
  const Indices positions = out.unit().panel_order();
  RowChart chart{.text = {"", out.design.has_one_treated() ? "Weight" : "Mean weight over the treated units", ""}};
  for (Index j = 0; j < weights.size(); ++j) {
    RowChart::Row row{.label = out.design.unit_name(weights[j].unit), .bar = weights[j].weight};
    row.note = fmt::format("{}{:.3f}", *row.bar <= -0.0005 ? "−" : "", std::abs(*row.bar));
    if (has_ranges) {
      const Interval& range = out.annotations.donor_ranges[positions[j]];
      row.range = {range.lower, range.upper};
    }
    if (*row.bar != 0 || (row.range && row.range->second >= 0.0005)) chart.rows.push_back(std::move(row));
  }
  std::ranges::stable_sort(chart.rows, std::greater{}, [](const RowChart::Row& row) { return std::abs(*row.bar); });
  const Index unused = weights.size() - chart.rows.size();
  chart.fold_rest(30, "donor");
  if (has_ranges) {
    chart.legend = {{.label = "Weight", .colour = colour::kBand},
                    {out.annotations.donor_ranges_label, Stroke{colour::kInk, 1.3}}};
  }
  out.figure("weights",
             unused == 0 ? "Donor weights."
                         : fmt::format("Donor weights. Not shown: {} with no weight.", counted(unused, "donor")),
             chart);
}

void add_balance(Presentation& out) {
  RowChart chart{.text = {"", "Difference from the treated unit, in standard deviations", ""}};
  for (const PredictorSummary& predictor : mean_predictors(out.estimate)) {
    const Balance& balance = predictor.balance;
    if (!balance.position) continue;
    const auto difference = [&](double value) {
      return std::round(1e6 * (value - balance.treated) / balance.scale) / 1e6;
    };
    chart.rows.push_back({balance.predictor,
                          {{difference(balance.synthetic), Marker::diamond},
                           {difference(balance.donor_mean), Marker::ring, colour::kGrey}}});
  }
  if (chart.rows.empty()) return;
  chart.fold_rest(45, "predictor");
  chart.legend = {{"Synthetic control", {}, Marker::diamond, colour::kBlue},
                  {"Donor average", {}, Marker::ring, colour::kGrey}};
  out.figure(
      "balance",
      "Predictor balance: how far the synthetic control and the plain average of the donors are from the treated unit.",
      chart);
}

}  // namespace

void present_figures(Presentation& out) {
  for (Index outcome = 0; outcome < out.design.outcomes.size(); ++outcome) {
    add_paths(out, outcome);
    if (outcome == 0 && !out.design.has_one_treated()) add_event_study(out);
    add_gap(out, outcome, false);
    add_gap(out, outcome, true);
  }
  add_donor_weights(out);
  add_balance(out);
}

}  // namespace synthctl
