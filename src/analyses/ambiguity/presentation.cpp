// The fields, tables and text of the analysis `ambiguity`.
#include <algorithm>

#include "analyses/ambiguity/ambiguity.hpp"
#include "report/estimate/records.hpp"

namespace synthctl {
namespace {

Section ambiguity_section(const Ambiguity& ambiguity, const Presentation& out) {
  const UnitEstimate& unit = out.unit();
  Section section{"Ambiguity of the predictor weights"};
  section.say(
      fmt::format("The equally good predictor weights form a set of dimension {} (rule of thumb, predictors minus "
                  "donors in use: {}). Their exact ranges:",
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
  if (ambiguity.dimension == 0) {
    section.say("Only one set of predictor weights is optimal in training, so their choice cannot move the effect.");
    return section;
  }
  section.say(
      fmt::format("In the main step they give average effects of {}, RMSPE ratios of {}, and the donor weights below. "
                  "Each of these bounds is attained, but was found, not proven: the true ranges may be wider.",
                  range_text(main.average_effect, 5), range_text(main.rmspe_ratio)));
  Indices order = unit.panel_order();
  std::erase_if(order, [&](Index j) { return main.donor_weights[j].upper < 0.00005; });
  std::ranges::stable_sort(order, std::greater{}, [&](Index j) { return main.donor_weights[j].upper; });
  DisplayTable donors{{"Donor", "Least", "Most"}};
  for (const Index j : order) {
    donors.rows.push_back({out.design.unit_name(unit.donors[j]), weight_text(main.donor_weights[j].lower),
                           weight_text(main.donor_weights[j].upper)});
  }
  donors.file = "ambiguity_weights.csv";
  section.show(std::move(donors));
  return section;
}

void present_main_step(const Ambiguity& ambiguity, Presentation& out, Json& json) {
  const MainStepRanges& main = *ambiguity.main_step;
  const UnitEstimate& unit = out.unit();
  Table gaps{{"time", "min", "max"}};
  for (const auto& [lower, upper] : main.gaps)
    gaps.rows.push_back({out.design.time(unit.schedule().periods[gaps.rows.size()]), lower, upper});
  append(json, "gaps", out.table("ambiguity_gaps", std::move(gaps)));
  Json attained;
  const auto weights = [&](const Vector& values) {
    return by_predictor(unit, [&](Index m) { return Json(values[m]); });
  };
  for (const auto& [name, range] :
       {std::pair{"average_effect", &main.average_effect}, {"rmspe_ratio", &main.rmspe_ratio}}) {
    append(json, name, to_json(*range));
    append(attained, name, Json::array({weights(range->lower_weights), weights(range->upper_weights)}));
  }
  append(json, "attained_by", std::move(attained));
  json.update(
      record({{"main_step_ranges", ambiguity.dimension == 0 ? "exact" : "found"}, {"evaluations", main.evaluations}}));
}

Answer ambiguity_answer(const Ambiguity& ambiguity, const Effects& study) {
  if (!ambiguity.main_step || ambiguity.dimension == 0) {
    return judge_other_effects(ambiguity.dimension == 0 ? "No other weights are as good" : "All give the same effect",
                               {.lower = study.average_effect, .upper = study.average_effect}, study, "");
  }
  const Interval& effects = ambiguity.main_step->average_effect;
  return judge_other_effects("It moves at least from " + range_text(effects, 5), effects, study,
                             "with equally good predictor weights");
}

}  // namespace

void highlight_ambiguity(const Ambiguity& ambiguity, const Baseline& baseline) {
  if (!ambiguity.main_step || ambiguity.dimension == 0) return;
  Annotations& annotations = baseline.highlights.annotations;
  annotations.gap_ranges.push_back({.gaps = ambiguity.main_step->gaps,
                                    .label = kAmbiguityLabel,
                                    .caption = "The band is the range found over all predictor weights that are "
                                               "optimal in training; it is no confidence interval."});
  annotations.donor_ranges = ambiguity.main_step->donor_weights;
  annotations.donor_ranges_label = kAmbiguityLabel;
}

void present_ambiguity(const Ambiguity& ambiguity, Presentation& out) {
  const UnitEstimate& unit = out.unit();
  Json json = record({{"dimension", ambiguity.dimension}, {"rule_of_thumb", ambiguity.rule_of_thumb}});
  append(json, "predictor_weights",
         by_predictor(unit, [&](Index m) { return to_json(ambiguity.predictor_weights[m]); }));
  append(json, "lower_tier_shares",
         by_predictor(unit, [&](Index m) { return ambiguity.shares[m] ? to_json(*ambiguity.shares[m]) : Json(); }));
  Table predictors{{"predictor", "min", "max", "lower_tier_share_min", "lower_tier_share_max"}};
  for (const Balance& balance : unit.balance) {
    if (!balance.position) continue;
    const Interval range = ambiguity.predictor_weights[*balance.position];
    const Interval share = ambiguity.shares[*balance.position].value_or(Interval{});
    predictors.rows.push_back({balance.predictor, range.lower, range.upper, share.lower, share.upper});
  }
  out.table("ambiguity_predictors", std::move(predictors));

  Table donors{{"unit", "min", "max"}};
  Json ranges;
  for (const Index j : unit.panel_order()) {
    const double own = unit.fit.donor_weights[j];
    const Interval range = ambiguity.main_step ? ambiguity.main_step->donor_weights[j] : Interval{own, own};
    donors.rows.push_back({out.design.unit_name(unit.donors[j]), range.lower, range.upper});
    append(ranges, out.design.unit_name(unit.donors[j]), to_json(range));
  }
  append(json, "donor_weights", std::move(ranges));
  if (ambiguity.main_step) {
    out.table("ambiguity_weights", std::move(donors));
    present_main_step(ambiguity, out, json);
  }
  out.field("ambiguity", std::move(json));
  out.add(Topic::inference, ambiguity_section(ambiguity, out));
  out.answer(ambiguity_answer(ambiguity, out.estimate.effects()));
}

}  // namespace synthctl
