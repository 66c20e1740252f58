#include "analyses/refit_display.hpp"

#include <algorithm>
#include <array>

namespace synthctl {
namespace {

constexpr std::array<Stroke, 6> kRefitStrokes{{{colour::kVermilion, 1.5, "1.5 2 1.5 7"},
                                               {colour::kGreen, 1.5, "1.5 2.5"},
                                               {colour::kPurple, 1.5, "9 3 2 3"},
                                               {colour::kOrange, 1.5, "3.5 1.5"},
                                               {colour::kGrey, 1.3, "18 3"},
                                               {colour::kSky, 1.5, "6 2 1.5 2 1.5 2"}}};

// Lists the `most` heaviest donors with their weights.
std::string leading_donors(const Design& design, const Estimate& estimate, Index most) {
  auto weights = mean_donor_weights(estimate);
  std::erase_if(weights, [](const WeightedDonor& donor) { return donor.weight < 0.005; });
  std::ranges::stable_sort(weights, std::greater{}, &WeightedDonor::weight);
  Names names;
  for (Index j = 0; j < std::min(most, weights.size()); ++j) {
    names.push_back(fmt::format("{} {:.2f}", design.unit_name(weights[j].unit), weights[j].weight));
  }
  if (weights.size() > most) names.emplace_back("…");
  return join(names, ", ");
}

}  // namespace

void present_refit_list(Presentation& out, const RefitSet& set, std::string title, std::string heading) {
  out.field(set.name, present_refits(out, set));
  Section section{std::move(title)};
  const DisplayTable empty{.headings = {std::move(heading), "RMSPE before", "Ratio", "Average effect", "Main donors"},
                           .text_columns = {0, 4},
                           .file = set.name + ".csv"};
  for (const Length length : {Length::brief, Length::full}) {
    DisplayTable table = empty;
    for (const Refit* refit : set.refits) {
      if (!refit->estimate) {
        table.rows.push_back({refit->label, "failed: " + refit->error});
        continue;
      }
      const Effects effects = refit->estimate->effects();
      table.rows.push_back({refit->label + (refit->estimate->is_proved() ? "" : " (not proved)"),
                            rounded_text(effects.shown(effects.pre_rmspe)), ratio_text(effects),
                            rounded_text(effects.average_effect, 5),
                            leading_donors(out.design, *refit->estimate, length == Length::brief ? 2 : 5)});
    }
    section.show(std::move(table), length);
  }
  out.add(Topic::robustness, std::move(section));
}

// Each refit has a line style of its own if there are enough styles. Otherwise all refits are grey.
void draw_refit_paths(Presentation& out, const RefitSet& set, std::string caption, Index count,
                      const std::string& prefix) {
  if (!out.wants(Extent::figures)) return;
  const auto path = out.path(out.estimate);
  LineChart chart = out.over_time(path, outcome_name(out.spec()));
  const bool are_many = count > kRefitStrokes.size();
  for (Index k = 0; k < count; ++k) {
    const Refit& refit = *set.refits[k];
    if (!refit.estimate) continue;
    const Stroke& stroke = are_many ? kCrowdStroke : kRefitStrokes.at(k);
    chart.series.push_back({out.line(out.path(*refit.estimate), &MeanPoint::synthetic), stroke, prefix + refit.label});
    if (!are_many) chart.legend.push_back({prefix + refit.label, stroke});
  }
  if (are_many && !chart.fold_into_bands("refit"))
    chart.legend.push_back({counted(chart.series.size(), "refit"), kCrowdStroke});
  out.add_paths(chart, path);
  out.figure(set.name, std::move(caption), chart);
}

DisplayTable intervals_display(const Presentation& out, const std::vector<Interval>& intervals, std::string file) {
  const auto path = mean_path(out.estimate, Clock::calendar);
  const auto after = std::span(path).last(intervals.size());
  Vector values;
  for (Index k = 0; k < after.size(); ++k)
    values.insert(values.end(), {after[k].gap(), intervals[k].lower, intervals[k].upper});
  const Names texts = aligned_texts(values, 4);
  DisplayTable table{.headings = {"Period", "Effect", "Lower", "Upper"}, .file = std::move(file)};
  for (Index k = 0; k < after.size(); ++k) {
    table.rows.push_back({out.design.panel->axis.label(static_cast<Index>(after[k].time)), texts[3 * k],
                          texts[3 * k + 1], texts[3 * k + 2]});
  }
  return table;
}

}  // namespace synthctl
