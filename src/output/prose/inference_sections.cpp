#include <algorithm>
#include <functional>

#include "output/prose/narrative.hpp"
#include "output/prose/phrases.hpp"

namespace synthctl {
namespace {

Section ambiguity_section(const Result& result, Length length) {
  const Ambiguity& ambiguity = *result.ambiguity;
  const UnitEstimate& unit = result.unit();
  Section section{"Ambiguity of the predictor weights"};
  section.say(
      fmt::format("The equally good predictor weights form a set of dimension {} (rule of thumb, predictors minus "
                  "donors in use: {}). "
                  "Their exact ranges:",
                  ambiguity.dimension, ambiguity.rule_of_thumb));
  DisplayTable predictors{{"Predictor", "Least", "Most"}};
  for (const Balance& balance : unit.balance) {
    if (!balance.position) continue;
    const auto& share = ambiguity.shares[*balance.position];
    predictors.rows.push_back(share ? Names{balance.predictor, percent_text(share->lower), percent_text(share->upper)}
                                    : Names{balance.predictor, "matched exactly"});
  }
  section.show(std::move(predictors));
  if (!ambiguity.main_step) {
    section.say("All of them give the same donor weights, and so the same effect.");
    return section;
  }
  const MainStepRanges& main = *ambiguity.main_step;
  if (ambiguity.dimension == 0) return section;
  section.say(
      fmt::format("In the main step they give average effects of {}, RMSPE ratios of {}, and the donor weights below. "
                  "Each of these bounds "
                  "is attained, but was found, not proven: the true ranges may be wider.",
                  range_text(main.average_effect, 5), range_text(main.rmspe_ratio)));
  Indices order = unit.panel_order();
  std::erase_if(order, [&](Index j) { return main.donor_weights[j].upper < 0.00005; });
  std::ranges::stable_sort(order, std::greater{}, [&](Index j) { return main.donor_weights[j].upper; });
  DisplayTable donors{{"Donor", "Least", "Most"}};
  for (const Index j : order) {
    donors.rows.push_back({result.design.unit_name(unit.donors[j]), weight_text(main.donor_weights[j].lower),
                           weight_text(main.donor_weights[j].upper)});
  }
  shorten_table(donors, length, "ambiguity_weights.csv");
  section.show(std::move(donors));
  return section;
}

// Every unit down to a few below the treated one, so that the count can be checked.
DisplayTable ratios_display(const Result& result, Length length) {
  const Placebo& placebo = *result.placebo;
  DisplayTable table{{"Rank", "Unit", "RMSPE before", "RMSPE after", "Ratio", ""}, {}, {1, 5}};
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
      std::string note = run.is_treated ? "treated" : (run.counted ? "" : "not counted: poor fit");
      if (!run.refit.estimate->is_proved()) note += note.empty() ? "not proved" : ", not proved";
      table.rows.push_back({run.counted ? std::to_string(rank) : "", run.refit.label,
                            rounded_text(effects.fits_perfectly() ? 0 : effects.pre_rmspe),
                            rounded_text(effects.post_rmspe),
                            effects.ratio() ? ratio_text(effects) : rounded_text(run.score()), note});
    } else {
      ++hidden;
    }
  }
  if (hidden > 0) table.rows.push_back({"", fmt::format("and {} more, in placebo_ratios.csv", hidden)});
  return table;
}

Section placebo_section(const Result& result, Length length) {
  const Placebo& placebo = *result.placebo;
  const PlaceboSpec& options = *result.spec().analyses.placebo;
  const std::string treated = treated_name(result.design);
  const Index above = placebo.ranks[0] - 1;
  Section section{"Placebo test", {{"", ratios_display(result, length)}}};
  section.say(
      fmt::format("Each donor was treated in turn, {} {} in its pool. Of {}, {} {} a ratio at least that of {}, so p = "
                  "(1 + {}) / (1 + {}) = {}.",
                  options.include_treated ? "with" : "without", treated, counted(placebo.placebos, "placebo"), above,
                  above == 1 ? "has" : "have", treated, above, placebo.placebos, p_text(placebo.p_value())));
  const auto filtered =
      std::ranges::count_if(placebo.runs, [](const PlaceboRun& run) { return run.refit.estimate && !run.counted; });
  if (filtered > 0) {
    section.say(fmt::format("Not counted: {} whose pre-period MSPE is over {:g} times that of {}.",
                            counted(static_cast<Index>(filtered), "placebo"), *options.max_pre_mspe_ratio, treated));
  }
  for (Index k = 1; k < placebo.ranks.size(); ++k) {
    section.say(fmt::format("For {}, the rank is {} and p = {}.", outcome_name(result.spec(), k), placebo.ranks[k],
                            p_text(placebo.p_value(k))));
  }
  if (const auto& ranks = placebo.rank_range) {
    section.say(fmt::format("Over all units' equally good predictor weights, {}.",
                            ranks->lower == ranks->upper
                                ? "no other rank was found"
                                : fmt::format("the ranks found run from {} to {}", ranks->lower, ranks->upper)));
  }
  Names intervals;
  for (const Interval& interval : placebo.confidence_set.intervals) intervals.push_back(range_text(interval));
  section.say(fmt::format("{} confidence set for a constant effect: {}.", level_text(placebo.confidence_set.level),
                          intervals.empty() ? "empty" : join(intervals, "; or ")));
  return section;
}

Section group_placebo_section(const GroupPlacebo& placebo) {
  Section section{"Placebo test"};
  section.say(
      fmt::format("Each treated unit was replaced by a donor treated from the same date. Of {} {} such averages, {} "
                  "are at least as large in "
                  "size as the average effect, so p = (1 + {}) / (1 + {}) = {}.",
                  placebo.exhaustive ? "all" : "a seeded draw of", placebo.averages, placebo.rank - 1, placebo.rank - 1,
                  placebo.averages, p_text(placebo.p_value())));
  return section;
}

Section conformal_section(const Result& result, Length length) {
  const Conformal& conformal = *result.conformal;
  Section section{"Conformal inference"};
  section.say(
      fmt::format("Under a constant effect of {:g}, {} of {} cyclic shifts have post-period residuals at least as "
                  "large as the true ones, so "
                  "p = {} / {} = {}. The {} intervals for each period:",
                  result.spec().analyses.conformal->null_effect, conformal.rank, conformal.shifts, conformal.rank,
                  conformal.shifts, p_text(conformal.p_value()), level_text(conformal.level)));
  Vector values;
  for (const ConformalPeriod& each : conformal.periods) {
    values.insert(values.end(), {each.effect, each.interval.lower, each.interval.upper});
  }
  const Names texts = aligned_texts(values, 4);
  DisplayTable table{{"Period", "Effect", "Lower", "Upper", "p"}};
  for (const ConformalPeriod& each : conformal.periods) {
    const Index first = 3 * table.rows.size();
    table.rows.push_back({result.design.panel->axis.label(each.period), texts[first], texts[first + 1],
                          texts[first + 2], p_text(each.p_value)});
  }
  shorten_table(table, length, "conformal.csv");
  section.show(std::move(table));
  return section;
}

}  // namespace

void add_inference_sections(const Result& result, Length length, std::vector<Section>& sections) {
  if (result.ambiguity) sections.push_back(ambiguity_section(result, length));
  if (result.placebo) sections.push_back(placebo_section(result, length));
  if (result.group_placebo) sections.push_back(group_placebo_section(*result.group_placebo));
  if (result.conformal) sections.push_back(conformal_section(result, length));
}

}  // namespace synthctl
