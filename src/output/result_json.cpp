#include "output/result_json.hpp"

#include <map>
#include <nlohmann/json.hpp>

#include "output/analysis_tables.hpp"
#include "output/estimate_json.hpp"
#include "spec/spec_json.hpp"

namespace synthctl {
namespace {

Json pair_json(const Interval& interval) { return Json::array({to_json(interval.lower), to_json(interval.upper)}); }

Json refits_json(const Result& result, const RefitSet& set) {
  // With several treated units there are as many placebos as donors times starts, each with a weight for each donor.
  const Donors donors = result.group_placebo && set.name == "placebo" ? Donors::in_use : Donors::all;
  Json list = Json::array();
  for (Index i = 0; i < set.refits.size(); ++i) {
    const Refit& refit = *set.refits[i];
    Json json;
    add_fields(json, set.labels, i);
    if (refit.estimate) {
      add_estimate(json, result.design, *refit.estimate, donors);
      append(json, "warnings", warnings_json(refit.estimate->warnings));
    } else {
      for (const char* key : {"donor_weights", "predictor_weights", "matched_exactly", "balance", "search", "path"}) {
        append(json, key, {});
      }
      add_fields(json, effects_table(nullptr));
      append(json, "warnings", Json::array());
    }
    append(json, "error", refit.estimate ? Json() : Json(refit.error));
    list.push_back(std::move(json));
  }
  return list;
}

Json treated_units_json(const Result& result) {
  Json list = Json::array();
  for (const UnitEstimate& unit : result.estimate.units) {
    Json json;
    add_fields(json, {{"unit", "start", "weight"},
                      {{result.design.unit_name(unit.treated.unit),
                        result.design.panel->axis.times[unit.schedule().start], unit.treated.weight}}});
    add_estimate(json, result.design, alone(unit));
    list.push_back(std::move(json));
  }
  return list;
}

Json ambiguity_json(const Result& result) {
  const Ambiguity& ambiguity = *result.ambiguity;
  const UnitEstimate& unit = result.unit();
  Json json;
  add_fields(json, {{"dimension", "rule_of_thumb"}, {{ambiguity.dimension, ambiguity.rule_of_thumb}}});
  append(json, "predictor_weights",
         by_predictor(unit, [&](Index m) { return pair_json(ambiguity.predictor_weights[m]); }));
  append(json, "lower_tier_shares",
         by_predictor(unit, [&](Index m) { return ambiguity.shares[m] ? pair_json(*ambiguity.shares[m]) : Json(); }));
  const auto& main = ambiguity.main_step;
  append(json, "donor_weights", by_donor(result.design, unit, [&](Index j) {
           return pair_json(main ? main->donor_weights[j]
                                 : Interval{unit.fit.donor_weights[j], unit.fit.donor_weights[j]});
         }));
  if (!main) return json;
  append(json, "gaps", to_records(ambiguity_gaps_table(result)));
  Json attained;
  for (const auto& [name, range] :
       {std::pair{"average_effect", &main->average_effect}, {"rmspe_ratio", &main->rmspe_ratio}}) {
    append(json, name, pair_json(*range));
    const auto weights = [&](const Vector& values) {
      return by_predictor(unit, [&](Index m) { return Json(values[m]); });
    };
    append(attained, name, Json::array({weights(range->lower_weights), weights(range->upper_weights)}));
  }
  append(json, "attained_by", std::move(attained));
  add_fields(
      json, {{"main_step_ranges", "evaluations"}, {{ambiguity.dimension == 0 ? "exact" : "found", main->evaluations}}});
  return json;
}

Json placebo_json(const Result& result) {
  const Placebo& placebo = *result.placebo;
  Json json;
  add_fields(json, {{"p_value", "rank", "placebos"}, {{placebo.p_value(), placebo.ranks[0], placebo.placebos}}});
  if (placebo.rank_range) append(json, "rank_range", pair_json(*placebo.rank_range));
  Table outcomes{{"outcome", "p_value", "rank"}};
  for (Index k = 0; k < placebo.ranks.size(); ++k) {
    outcomes.rows.push_back({result.spec().outcome[k].variable, placebo.p_value(k), placebo.ranks[k]});
  }
  if (outcomes.rows.size() > 1) append(json, "outcomes", to_records(outcomes));
  Json intervals = Json::array();
  for (const Interval& interval : placebo.confidence_set.intervals) intervals.push_back(pair_json(interval));
  append(json, "confidence_set", Json{{"level", placebo.confidence_set.level}, {"intervals", intervals}});
  append(json, "periods", to_records(placebo_periods_table(result)));
  return json;
}

Json group_placebo_json(const GroupPlacebo& placebo) {
  return to_record({{"p_value", "rank", "placebos", "exhaustive"},
                    {{placebo.p_value(), placebo.rank, placebo.averages, placebo.exhaustive}}},
                   0);
}

Json stability_json(const Stability& stability) {
  const auto spreads_json = [](const Stability::Spreads& spreads) {
    const Table table = spreads_table(spreads);
    Json map = Json::object();
    for (Index i = 0; i < spreads.size(); ++i) {
      Json record = to_record(table, i);
      record.erase("name");
      append(map, spreads[i].first, std::move(record));
    }
    return map;
  };
  Json json = spreads_json(stability.measures);
  append(json, "donor_weights", spreads_json(stability.donor_weights));
  append(json, "predictor_weights", spreads_json(stability.predictor_weights));
  if (!stability.importance.empty()) append(json, "importance", spreads_json(stability.importance));
  return json;
}

Json conformal_json(const Result& result) {
  const Conformal& conformal = *result.conformal;
  Json json;
  add_fields(json, {{"p_value", "rank", "shifts", "level"},
                    {{conformal.p_value(), conformal.rank, conformal.shifts, conformal.level}}});
  append(json, "periods", to_records(conformal_table(result)));
  return json;
}

void add_analyses(Json& json, const Result& result) {
  if (const auto& error = result.standard_error) {
    append(json, "standard_error",
           Json{{"value", error->value},
                {"interval", pair_json(error->interval)},
                {"level", 0.95},
                {"placebos", error->placebos}});
  }
  if (result.ambiguity) append(json, "ambiguity", ambiguity_json(result));
  for (const RefitSet& set : refit_sets(result)) {
    Json refits = refits_json(result, set);
    Json section;
    if (set.name == "placebo") {
      section = result.placebo ? placebo_json(result) : group_placebo_json(*result.group_placebo);
      append(section, "units", std::move(refits));
    } else if (set.name == "stability") {
      section = stability_json(*result.stability);
      append(section, "runs", std::move(refits));
    } else {
      section = std::move(refits);
    }
    append(json, set.name, std::move(section));
  }
  if (const auto& weights = result.regression_weights) {
    append(json, "regression_weights",
           by_donor(result.design, result.unit(), [&](Index j) { return Json((*weights)[j]); }));
  }
  if (result.conformal) append(json, "conformal", conformal_json(result));
  for (const std::string& name : result.not_applicable) append(json, name, {});
}

}  // namespace

std::string result_json(const Result& result) {
  Json json;
  append(json, "format_version", kFormatVersion);
  append(json, "spec", spec_to_json(result.spec()));
  add_estimate(json, result.design, result.estimate);
  append(json, "warnings", warnings_json(result.warnings));
  if (result.has_event_study()) {
    append(json, "event_study", to_records(event_study_table(result)));
    append(json, "treated_units", treated_units_json(result));
  }
  add_analyses(json, result);
  return to_text(json);
}

}  // namespace synthctl
