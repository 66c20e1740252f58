#include "report/estimate/records.hpp"

#include <algorithm>

#include "design/treated_periods.hpp"
#include "fit/effect_size.hpp"

namespace synthctl {
namespace {

Table weights_table(const Design& design, const std::vector<WeightedDonor>& weights) {
  Table table{.columns = {"unit", "weight"}};
  table.rows.reserve(weights.size());
  for (const auto& [unit, weight] : weights) {
    Cells& row = table.rows.emplace_back(2);
    row[0].value.emplace<std::string>(design.unit_name(unit));
    row[1].value = weight;
  }
  return table;
}

// This table and the next have one row, whose cells are empty if there is no estimate.
Table effects_table(const std::optional<Effects>& effects) {
  Table table{.columns = {"pre_rmspe", "post_rmspe", "rmspe_ratio", "average_effect"}, .rows = {Cells(4)}};
  if (effects) table.rows = {{effects->pre_rmspe, effects->post_rmspe, effects->ratio(), effects->average_effect}};
  return table;
}

Table search_table(const std::optional<SearchReport>& report) {
  Table table{.columns = {"status", "rmspe", "lower_bound", "nodes"}, .rows = {Cells(4)}};
  if (report) table.rows = {{status_name(report->status), report->rmspe, report->lower_bound, report->nodes}};
  return table;
}

Table time_weights_table(const Design& design, const UnitEstimate& unit) {
  Table table{.columns = {"time", "weight"}};
  for (Index i = 0; i < unit.fit.time_weights.size(); ++i) {
    table.rows.push_back({design.panel->axis.times[unit.schedule().fit[i]], unit.fit.time_weights[i]});
  }
  return table;
}

void mark_anticipation(const Design& design, const std::vector<MeanPoint>& points, Table& table) {
  if (design.spec->anticipation.value_or(0) > 0)
    table.add_column("anticipation", [&](Index i) { return points[i].is_anticipated; });
}

Table weights_table(const Design& design, const Estimate& estimate, bool only_donors_in_use) {
  auto donors = mean_donor_weights(estimate);
  if (only_donors_in_use) std::erase_if(donors, [](const WeightedDonor& donor) { return donor.weight == 0; });
  return weights_table(design, donors);
}

Table predictors_table(const Estimate& estimate) {
  Table table{
      .columns = {"predictor", "treated", "synthetic", "donor_mean", "weight", "matched_exactly", "lower_tier_share"}};
  for (const auto& [balance, weight, share, matched, upper_tier] : mean_predictors(estimate))
    table.rows.push_back(
        {balance.predictor, balance.treated, balance.synthetic, balance.donor_mean, weight, matched, share});
  return table;
}

Table path_table(const Design& design, const Estimate& estimate, Index outcome) {
  Table table{.columns = {"time", "actual", "synthetic", "gap"}};
  const auto points = shown_path(estimate, Clock::calendar, outcome);
  for (const MeanPoint& point : points)
    table.rows.push_back({design.time(static_cast<Index>(point.time)), point.actual, point.synthetic, point.gap()});
  mark_anticipation(design, points, table);
  return table;
}

Table gaps_table(const Design& design, const Estimate& estimate) {
  if (design.outcomes.size() == 1) return path_table(design, estimate, 0);
  Table table{.columns = {"outcome"}};
  for (Index k = 0; k < design.outcomes.size(); ++k)
    table.stack({design.spec->outcome[k].variable}, path_table(design, estimate, k));
  return table;
}

// Builds the map of donor weights directly and not from a Table, because a run may have millions of weights.
Json weights_json(const Design& design, const Estimate& estimate, bool only_donors_in_use) {
  const auto donors = mean_donor_weights(estimate);
  Json::object_t map;
  map.reserve(donors.size());
  for (const auto& [unit, weight] : donors) {
    if (weight != 0 || !only_donors_in_use) map.emplace_back(design.unit_name(unit), weight);
  }
  return map;
}

void add_predictors(Json& object, const Table& predictors) {
  Json weights = Json::object();
  Json matched = Json::array();
  Json balance = Json::array();
  for (const Cells& row : predictors.rows) {
    const auto& name = std::get<std::string>(row[0].value);
    if (std::holds_alternative<double>(row[4].value)) append(weights, name, to_json(row[4]));
    if (std::get<bool>(row[5].value)) matched.push_back(name);
    balance.push_back(
        record({{"predictor", row[0]}, {"treated", row[1]}, {"synthetic", row[2]}, {"donor_mean", row[3]}}));
  }
  append(object, "predictor_weights", std::move(weights));
  append(object, "matched_exactly", std::move(matched));
  append(object, "balance", std::move(balance));
}

void add_effects(Json& object, const Design& design, const Estimate& estimate, Index outcome) {
  add_fields(object, effects_table(estimate.effects(outcome)));
  append(object, "cumulative_effect", cumulative_effect(estimate, outcome));
  append(object, "percent_effect", to_json(Cell(percent_effect(design, estimate, outcome))));
  append(object, "total_effect", to_json(Cell(total_effect(design, estimate, outcome))));
  if (estimate.slopes.empty()) return;
  Json slopes;
  for (Index k = 0; k < design.covariates.size(); ++k)
    append(slopes, design.spec->covariates[k], estimate.slopes[outcome][k]);
  append(object, "covariates", std::move(slopes));
}

void add_estimate(Json& object, const Design& design, const Estimate& estimate, Detail detail,
                  bool only_donors_in_use) {
  append(object, "donor_weights", weights_json(design, estimate, only_donors_in_use));
  add_predictors(object, predictors_table(estimate));
  append(object, "search", search_json(estimate.search()));
  if (detail == Detail::full) append(object, "path", to_records(path_table(design, estimate, 0)));
  add_effects(object, design, estimate, 0);
  Json outcomes;
  for (Index k = 0; k < design.outcomes.size() && design.outcomes.size() > 1; ++k) {
    Json& outcome = outcomes.emplace_back(record({{"outcome", design.spec->outcome[k].variable}}));
    add_effects(outcome, design, estimate, k);
    if (detail == Detail::full) append(outcome, "path", to_records(path_table(design, estimate, k)));
  }
  if (!outcomes.empty()) append(object, "outcomes", std::move(outcomes));
  if (estimate.details) estimate.details->add_fields(object, design, estimate.units.front());
  if (estimate.units.size() > 1) return;
  const UnitEstimate& unit = estimate.units.front();
  if (!unit.fit.time_weights.empty()) {
    append(object, "intercept", unit.path().intercept);
    append(object, "time_weights", to_records(time_weights_table(design, unit)));
  }
  if (unit.fit.details) unit.fit.details->add_fields(object, design, unit);
}

bool leaves_out_zeros(const RefitSet& set) { return set.only_donors_in_use || set.detail == Detail::brief; }

Json refit_json(const Design& design, const RefitSet& set, Index position) {
  const auto& [label, estimate, error] = *set.refits[position];
  Json json = to_record(set.labels, position);
  if (estimate) {
    add_estimate(json, design, *estimate, set.detail, leaves_out_zeros(set));
  } else {
    for (const char* key : {"donor_weights", "predictor_weights", "matched_exactly", "balance", "search", "path",
                            "cumulative_effect", "percent_effect", "total_effect"})
      append(json, key, {});
    add_fields(json, effects_table(std::nullopt));
  }
  if (set.has_errors) append(json, "warnings", warnings_json(estimate ? estimate->warnings : Warnings{}));
  if (set.has_errors) append(json, "error", estimate ? Json() : Json(error));
  return json;
}

Table summary_table(const RefitSet& set) {
  Table summary{.columns = set.labels.columns};
  for (Index i = 0; i < set.refits.size(); ++i) {
    const auto& estimate = set.refits[i]->estimate;
    Table own = effects_table(estimate ? std::optional(estimate->effects()) : std::nullopt);
    const Table search = search_table(estimate ? std::optional(estimate->search()) : std::nullopt);
    for (Index j = 0; j < search.columns.size(); ++j)
      own.add_column("search_" + search.columns[j], [&](Index) { return search.rows[0][j]; });
    own.add_column("error", [&](Index) { return set.refits[i]->error; });
    summary.stack(set.labels.rows[i], std::move(own));
  }
  return summary;
}

// Warns if a set of refits makes result.json very large. Its size is estimated from the first refit, which is nested in
// lists so that it is indented as in the result.
void warn_of_size(const RefitSet& set, Presentation& out) {
  constexpr Index kFewRefits = 20;
  if (set.detail == Detail::brief || set.refits.empty() ||
      (set.refits.size() < kFewRefits && out.design.panel->units.size() < 10'000))
    return;
  const Index before = out.refit_bytes;
  out.refit_bytes +=
      set.refits.size() * to_text(Json::array({Json::array({Json::array({refit_json(out.design, set, 0)})})})).size();
  if (out.refit_bytes < limits::kLargeResultBytes || out.refit_bytes - before < limits::kLargeResultBytes / 10) return;
  warn(out.report.warnings, WarningCode::large_result,
       "{} takes about {} MB of the result. Set \"detail\": \"brief\"{} to leave out zero weights and paths.", set.name,
       (out.refit_bytes - before) / 1'000'000, set.has_errors ? " in that analysis" : "");
}

// Adds the event study, and each treated unit's own estimate in the form of a set of refits.
void present_treated_units(Presentation& out) {
  const auto points = shown_path(out.estimate, Clock::event);
  Table events{.columns = {"event_time", "effect", "units", "actual", "synthetic"}};
  for (const MeanPoint& point : points) {
    events.rows.push_back({point.time, point.gap(), point.units, point.actual, point.synthetic});
  }
  for (const Annotations::EventColumn& more : out.highlights.annotations.event_columns) {
    events.add_column(more.name, [&](Index i) {
      return more.values.contains(points[i].time) ? more.values.at(points[i].time) : kMissing;
    });
  }
  mark_anticipation(out.design, points, events);
  out.field("event_study", out.table("event_study", std::move(events)));

  const auto owned = std::make_shared<std::vector<Refit>>();
  std::vector<Refit>& units = *owned;
  for (const UnitEstimate& unit : out.estimate.units)
    units.push_back({.label = "", .estimate = alone(unit), .error = ""});
  RefitSet set{.name = "treated_units",
               .labels = {.columns = {"unit", "start", "weight"}},
               .detail = out.spec().detail.value_or(Detail::full),
               .has_errors = false,
               .owned = owned};
  for (Index k = 0; k < units.size(); ++k) {
    const TreatedUnit& treated = out.estimate.units[k].treated;
    set.add({out.design.unit_name(treated.unit), out.design.time(treated.schedule->start), treated.weight}, units[k]);
  }
  out.field(set.name, present_refits(out, set));
}

// The first outcome's value stands at the top level, and with several outcomes each has its own.
void add_effects_without_covariates(Presentation& out) {
  if (out.design.covariates.empty()) return;
  const Vector& effects = out.highlights.effects_without_covariates;
  const auto value = [&](Index outcome) { return effects.empty() ? Json() : to_json(Cell(effects[outcome])); };
  out.field("effect_without_covariates", value(0));
  for (Index k = 0; out.design.outcomes.size() > 1 && k < out.design.outcomes.size(); ++k)
    append(out.report.fields["outcomes"][k], "effect_without_covariates", value(k));
}

Json treated_periods_json(const TreatedPeriods& count) {
  Json left_out = Json::object();
  for (const auto& [cut, number] : count.left_out) append(left_out, key_of(cut), to_json(Cell(number)));
  Json json = record({{"total", count.total}, {"analysed", count.analysed}});
  append(json, "left_out", std::move(left_out));
  return json;
}

}  // namespace

Table donor_table(const Design& design, const UnitEstimate& unit, Values values) {
  return weights_table(design, by_unit(unit, values));
}

Json by_predictor(const UnitEstimate& unit, const std::function<Json(Index)>& value_at) {
  Json map = Json::object();
  for (const Balance& balance : unit.balance) {
    if (balance.position) append(map, balance.predictor, value_at(*balance.position));
  }
  return map;
}

Json search_json(const SearchReport& report) {
  Json json = to_record(search_table(report), 0);
  append(json, "predictors_moved", report.predictors_moved);
  return json;
}

Json present_refits(Presentation& out, const RefitSet& set) {
  if (!out.wants(Extent::fields)) return Json::array();
  warn_of_size(set, out);
  const auto kept = std::make_shared<const RefitSet>(set);
  const Design* design = &out.design;
  if (out.wants(Extent::tables)) {
    out.report.tables.emplace_back(set.summary_name, summary_table(set));
    Table keys = set.labels;
    keys.columns.resize(set.key_columns);
    for (Cells& row : keys.rows) row.resize(set.key_columns);
    const auto add_table = [&](const char* suffix, const std::function<Table(const Estimate&)>& part) {
      const auto part_at = [kept, part](Index k) {
        return kept->refits[k]->estimate ? part(*kept->refits[k]->estimate) : Table{};
      };
      out.report.long_tables.emplace_back(set.name + suffix, LongTable{.keys = keys, .part = part_at});
    };
    add_table("_weights", [kept, design](const Estimate& estimate) {
      Table table = weights_table(*design, estimate, leaves_out_zeros(*kept));
      table.columns.front() = "donor";
      return table;
    });
    if (std::ranges::any_of(set.refits, [](const Refit* refit) {
          return refit->estimate && !refit->estimate->units.front().balance.empty();
        }))
      add_table("_predictors", predictors_table);
    if (set.detail == Detail::full)
      add_table("_gaps", [design](const Estimate& estimate) { return gaps_table(*design, estimate); });
  }
  return defer({.size = set.refits.size(), .item = [kept, design](Index k) { return refit_json(*design, *kept, k); }},
               out.report.long_lists);
}

void present_data(Presentation& out) {
  add_estimate(out.report.fields, out.design, out.estimate, Detail::full, false);
  add_effects_without_covariates(out);
  out.field("treated_periods", treated_periods_json(*out.design.treated_periods));
  // This reserves the field's place. The warnings are filled in last, because presenting can add to them.
  out.field("warnings", {});
  if (out.wants(Extent::tables)) {
    out.report.tables.emplace_back("weights", weights_table(out.design, out.estimate, false));
    out.report.tables.emplace_back("predictors", predictors_table(out.estimate));
    out.report.tables.emplace_back("gaps", gaps_table(out.design, out.estimate));
  }
  if (!out.design.has_one_treated() || out.spec().has_treatment_in_data()) present_treated_units(out);

  if (out.design.has_one_treated() && !out.unit().fit.time_weights.empty()) {
    out.table("time_weights", time_weights_table(out.design, out.unit()));
  }
}

}  // namespace synthctl
