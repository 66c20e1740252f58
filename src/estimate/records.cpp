#include "estimate/records.hpp"
#include "estimate/effect_size.hpp"

namespace synthctl {
namespace {

Table weights_table(const Design& design, const std::vector<WeightedDonor>& weights) {
  Table table{{"unit", "weight"}};
  for (const auto& [unit, weight] : weights) table.rows.push_back({design.unit_name(unit), weight});
  return table;
}

// These two have one row, which is empty without an estimate.
Table effects_table(const std::optional<Effects>& effects) {
  Table table{{"pre_rmspe", "post_rmspe", "rmspe_ratio", "average_effect"}, {Cells(4)}};
  if (effects) table.rows = {{effects->pre_rmspe, effects->post_rmspe, effects->ratio(), effects->average_effect}};
  return table;
}

Table search_table(const std::optional<SearchReport>& report) {
  Table table{{"status", "rmspe", "lower_bound", "nodes"}, {Cells(4)}};
  if (report) table.rows = {{status_name(report->status), report->rmspe, report->lower_bound, report->nodes}};
  return table;
}

Table time_weights_table(const Design& design, const UnitEstimate& unit) {
  Table table{{"time", "weight"}};
  for (Index i = 0; i < unit.fit.time_weights.size(); ++i) {
    table.rows.push_back({design.panel->axis.times[unit.schedule().fit[i]], unit.fit.time_weights[i]});
  }
  return table;
}

void mark_anticipation(const Design& design, const std::vector<MeanPoint>& points, Table& table) {
  if (design.spec->anticipation.value_or(0) > 0)
    table.add_column("anticipation", [&](Index i) { return points[i].is_anticipated; });
}

// Built once, for result.json and the CSV files alike.
struct EstimateTables {
  EstimateTables(const Design& design, const Estimate& estimate, bool only_donors_in_use) {
    auto donors = mean_donor_weights(estimate);
    if (only_donors_in_use) std::erase_if(donors, [](const WeightedDonor& donor) { return donor.weight == 0; });
    weights = weights_table(design, donors);
    for (const auto& [balance, weight, share, matched, upper_tier] : mean_predictors(estimate)) {
      predictors.rows.push_back(
          {balance.predictor, balance.treated, balance.synthetic, balance.donor_mean, weight, matched, share});
    }
    for (Index k = 0; k < design.outcomes.size(); ++k) {
      Table& path = paths.emplace_back(Table{{"time", "actual", "synthetic", "gap"}});
      const auto points = shown_path(estimate, Clock::calendar, k);
      for (const MeanPoint& point : points) {
        path.rows.push_back({design.time(static_cast<Index>(point.time)), point.actual, point.synthetic, point.gap()});
      }
      mark_anticipation(design, points, path);
    }
  }

  Table gaps(const Spec& spec) && {
    if (paths.size() == 1) return std::move(paths.front());
    Table table{{"outcome"}};
    for (Index k = 0; k < paths.size(); ++k) table.stack({spec.outcome[k].variable}, std::move(paths[k]));
    return table;
  }

  Table weights;
  Table predictors{
      {"predictor", "treated", "synthetic", "donor_mean", "weight", "matched_exactly", "lower_tier_share"}};
  std::vector<Table> paths;
};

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
  if (estimate.slopes.empty()) return;
  Json slopes;
  for (Index k = 0; k < design.covariates.size(); ++k)
    append(slopes, design.spec->covariates[k], estimate.slopes[outcome][k]);
  append(object, "covariates", std::move(slopes));
}

void add_estimate(Json& object, const Design& design, const Estimate& estimate, const EstimateTables& tables) {
  append(object, "donor_weights", to_map(tables.weights));
  add_predictors(object, tables.predictors);
  append(object, "search", search_json(estimate.search()));
  append(object, "path", to_records(tables.paths.front()));
  add_effects(object, design, estimate, 0);
  Json outcomes;
  for (Index k = 0; k < tables.paths.size() && tables.paths.size() > 1; ++k) {
    Json& outcome = outcomes.emplace_back(record({{"outcome", design.spec->outcome[k].variable}}));
    add_effects(outcome, design, estimate, k);
    append(outcome, "path", to_records(tables.paths[k]));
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

void present_treated_units(Presentation& out) {
  const auto points = shown_path(out.estimate, Clock::event);
  Table events{{"event_time", "effect", "units", "actual", "synthetic"}};
  for (const MeanPoint& point : points) {
    events.rows.push_back({point.time, point.gap(), point.units, point.actual, point.synthetic});
  }
  for (const Annotations::EventColumn& more : out.annotations.event_columns) {
    events.add_column(more.name, [&](Index i) {
      return more.values.contains(points[i].time) ? more.values.at(points[i].time) : kMissing;
    });
  }
  mark_anticipation(out.design, points, events);
  out.field("event_study", out.table("event_study", std::move(events)));

  std::vector<Refit> units;
  for (const UnitEstimate& unit : out.estimate.units) units.push_back({"", alone(unit), ""});
  RefitSet set{.name = "treated_units", .labels = {{"unit", "start", "weight"}}, .has_errors = false};
  for (Index k = 0; k < units.size(); ++k) {
    const TreatedUnit& treated = out.estimate.units[k].treated;
    set.add({out.design.unit_name(treated.unit), out.design.time(treated.schedule->start), treated.weight}, units[k]);
  }
  out.field(set.name, present_refits(out, set));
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

Json search_json(const SearchReport& report) { return to_record(search_table(report), 0); }

Json present_refits(Presentation& out, const RefitSet& set) {
  Json list = Json::array();
  if (!out.wants(Extent::fields)) return list;
  const auto keys_of = [&](const auto& row) {
    return std::vector(row.begin(), row.begin() + static_cast<std::ptrdiff_t>(set.key_columns));
  };
  Table summary{set.labels.columns};
  Table weights{keys_of(set.labels.columns)};
  Table predictors = weights;
  Table gaps = weights;
  for (Index i = 0; i < set.refits.size(); ++i) {
    const auto& [label, estimate, error] = *set.refits[i];
    Json& json = list.emplace_back(to_record(set.labels, i));
    Table own = effects_table(estimate ? std::optional(estimate->effects()) : std::nullopt);
    if (estimate) {
      EstimateTables tables(out.design, *estimate, set.only_donors_in_use);
      add_estimate(json, out.design, *estimate, tables);
      if (out.wants(Extent::tables)) {
        const Cells keys = keys_of(set.labels.rows[i]);
        tables.weights.columns.front() = "donor";
        weights.stack(keys, std::move(tables.weights));
        predictors.stack(keys, std::move(tables.predictors));
        gaps.stack(keys, std::move(tables).gaps(out.spec()));
      }
    } else {
      for (const char* key : {"donor_weights", "predictor_weights", "matched_exactly", "balance", "search", "path",
                              "cumulative_effect", "percent_effect"}) {
        append(json, key, {});
      }
      add_fields(json, own);
    }
    if (set.has_errors) append(json, "warnings", warnings_json(estimate ? estimate->warnings : Warnings{}));
    if (set.has_errors) append(json, "error", estimate ? Json() : Json(error));
    const Table search = search_table(estimate ? std::optional(estimate->search()) : std::nullopt);
    for (Index j = 0; j < search.columns.size(); ++j)
      own.add_column("search_" + search.columns[j], [&](Index) { return search.rows[0][j]; });
    own.add_column("error", [&](Index) { return set.refits[i]->error; });
    summary.stack(set.labels.rows[i], std::move(own));
  }
  if (!out.wants(Extent::tables)) return list;
  out.report.tables.emplace_back(set.summary_name, std::move(summary));
  out.report.tables.emplace_back(set.name + "_weights", std::move(weights));
  if (!predictors.rows.empty()) out.report.tables.emplace_back(set.name + "_predictors", std::move(predictors));
  out.report.tables.emplace_back(set.name + "_gaps", std::move(gaps));
  return list;
}

void present_data(Presentation& out) {
  EstimateTables tables(out.design, out.estimate, false);
  add_estimate(out.report.fields, out.design, out.estimate, tables);
  out.field("warnings", warnings_json(out.report.warnings));
  out.report.tables.emplace_back("weights", std::move(tables.weights));
  out.report.tables.emplace_back("predictors", std::move(tables.predictors));
  out.report.tables.emplace_back("gaps", std::move(tables).gaps(out.spec()));
  if (!out.design.has_one_treated() || out.spec().has_treatment_in_data()) present_treated_units(out);
  if (out.design.has_one_treated() && !out.unit().fit.time_weights.empty()) {
    out.table("time_weights", time_weights_table(out.design, out.unit()));
  }
}

}  // namespace synthctl
