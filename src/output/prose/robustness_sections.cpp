#include <algorithm>
#include <cmath>
#include <functional>

#include "estimators/averages.hpp"
#include "output/prose/narrative.hpp"
#include "output/prose/phrases.hpp"

namespace synthctl {
namespace {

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

template <class Run>
Section refits_section(const Result& result, Length length, std::string title, std::string heading,
                       const std::vector<Run>& runs, const char* file) {
  DisplayTable table{{std::move(heading), "RMSPE before", "Ratio", "Average effect", "Main donors"}, {}, {0, 4}};
  for (const Run& run : runs) {
    const Refit& refit = run.refit;
    if (!refit.estimate) {
      table.rows.push_back({refit.label, "failed: " + refit.error});
      continue;
    }
    const Effects effects = refit.estimate->effects();
    table.rows.push_back({refit.label + (refit.estimate->is_proved() ? "" : " (not proved)"),
                          rounded_text(effects.fits_perfectly() ? 0 : effects.pre_rmspe), ratio_text(effects),
                          rounded_text(effects.average_effect, 5),
                          leading_donors(result.design, *refit.estimate, length == Length::brief ? 2 : 5)});
  }
  shorten_table(table, length, file);
  return {std::move(title), {{"", table}}};
}

Section regression_section(const Result& result, Length length) {
  auto weights = by_unit(result.unit(), *result.regression_weights);
  std::ranges::stable_sort(weights, std::greater{}, [](const WeightedDonor& donor) { return std::abs(donor.weight); });
  double negative = 0;
  DisplayTable table{{"Donor", "Weight"}};
  for (const auto& [unit, weight] : weights) {
    table.rows.push_back({result.design.unit_name(unit), weight_text(weight)});
    negative += std::min(0.0, weight);
  }
  shorten_table(table, length, "regression_weights.csv");
  Section section{"Regression weights", {{"", table}}};
  section.say(negative < 0
                  ? fmt::format("The negative weights sum to {:.3f}: a regression would extrapolate beyond the donors.",
                                negative)
                  : "No weight is negative: a regression would not extrapolate.");
  return section;
}

Section stability_section(const Result& result, Length length) {
  const Stability& stability = *result.stability;
  Section section{"Stability"};
  section.say(fmt::format("Over {}, each without {} drawn at random:", counted(stability.runs.size(), "run"),
                          counted(result.spec().analyses.stability->drop, "unused donor")));
  const auto show = [&](const char* heading, const Stability::Spreads& spreads, bool weights) {
    DisplayTable table{{heading, "Mean", "SD", "Least", "Most"}};
    for (const auto& [name, spread] : spreads) {
      if (weights && spread.max == 0) continue;
      const Vector values{spread.mean, spread.sd, spread.min, spread.max};
      Names row = aligned_texts(values);
      if (weights) {
        std::ranges::transform(values, row.begin(), [](double value) { return fmt::format("{:.4f}", value); });
      }
      row.insert(row.begin(), name);
      table.rows.push_back(std::move(row));
    }
    shorten_table(table, length, "stability_summary.csv");
    if (!table.rows.empty()) section.show(std::move(table));
  };
  show("Measure", stability.measures, false);
  show("Donor weight", stability.donor_weights, true);
  show("Predictor weight", stability.predictor_weights, true);
  show("Importance", stability.importance, true);
  return section;
}

}  // namespace

void add_robustness_sections(const Result& result, Length length, std::vector<Section>& sections) {
  if (result.placebo_in_time) {
    sections.push_back(
        refits_section(result, length, "Placebo in time", "Start", *result.placebo_in_time, "placebo_in_time.csv"));
  }
  if (result.leave_one_out) {
    sections.push_back(
        refits_section(result, length, "Leave one out", "Without", *result.leave_one_out, "leave_one_out.csv"));
  }
  if (result.sparse) {
    sections.push_back(
        refits_section(result, length, "Sparse synthetic controls", "Size", *result.sparse, "sparse.csv"));
  }
  if (result.regression_weights) sections.push_back(regression_section(result, length));
  if (result.stability) sections.push_back(stability_section(result, length));
}

}  // namespace synthctl
