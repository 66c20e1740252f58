#include "output/result_files.hpp"

#include "output/analysis_tables.hpp"
#include "output/estimate_tables.hpp"
#include "output/figures/result_figures.hpp"
#include "output/prose/narrative.hpp"
#include "output/prose/render.hpp"
#include "output/result_json.hpp"
#include "spec/spec_json.hpp"

namespace synthctl {
namespace {

void add_csv(OutputFiles& files, const std::string& name, const Table& table) {
  files.push_back({name + ".csv", to_csv(table)});
}

void add_beside(Table& table, const Table& more, const std::string& prefix = "") {
  for (Index j = 0; j < more.columns.size(); ++j) {
    table.add_column(prefix + more.columns[j], [&](Index i) { return more.rows[i][j]; });
  }
}

Table gaps_table(const Design& design, const Estimate& estimate) {
  if (design.outcomes.size() == 1) return path_table(design, estimate);
  Table table{{"outcome"}};
  for (Index k = 0; k < design.outcomes.size(); ++k) {
    table.stack({design.spec->outcome[k].variable}, path_table(design, estimate, k));
  }
  return table;
}

// Four files: a row for each refit, and its weights, predictors and gaps.
void add_refit_files(OutputFiles& files, const Result& result, const RefitSet& set) {
  const auto keys_of = [&](const auto& row) {
    return std::vector(row.begin(), row.begin() + static_cast<std::ptrdiff_t>(set.key_columns));
  };
  Table summary = set.labels;
  Table effects;
  Table searches;
  Table weights{keys_of(set.labels.columns)};
  Table predictors = weights;
  Table gaps = weights;
  for (Index i = 0; i < set.refits.size(); ++i) {
    const auto& estimate = set.refits[i]->estimate;
    effects.stack({}, effects_table(estimate ? &*estimate : nullptr));
    searches.stack({}, search_table(estimate ? std::optional(estimate->search()) : std::nullopt));
    if (!estimate) continue;
    const Cells keys = keys_of(set.labels.rows[i]);
    Table own = weights_table(result.design, *estimate);
    own.columns.front() = "donor";
    if (result.group_placebo && set.name == "placebo") {
      std::erase_if(own.rows, [](const Cells& row) { return std::get<double>(row[1].value) == 0; });
    }
    weights.stack(keys, std::move(own));
    predictors.stack(keys, predictors_table(*estimate));
    gaps.stack(keys, gaps_table(result.design, *estimate));
  }
  add_beside(summary, effects);
  add_beside(summary, searches, "search_");
  summary.add_column("error", [&](Index i) { return set.refits[i]->error; });
  add_csv(files, set.name == "placebo" ? "placebo_ratios" : set.name, summary);
  add_csv(files, set.name + "_weights", weights);
  if (!predictors.rows.empty()) add_csv(files, set.name + "_predictors", predictors);
  add_csv(files, set.name + "_gaps", gaps);
}

void add_treated_unit_files(OutputFiles& files, const Result& result) {
  RefitSet set{"treated_units", {{"unit", "start", "weight"}}};
  std::vector<Refit> units;
  for (const UnitEstimate& unit : result.estimate.units) {
    set.labels.rows.push_back({result.design.unit_name(unit.treated.unit),
                               result.design.panel->axis.times[unit.schedule().start], unit.treated.weight});
    units.push_back({"", alone(unit), ""});
  }
  for (const Refit& unit : units) set.refits.push_back(&unit);
  add_refit_files(files, result, set);
  add_csv(files, "event_study", event_study_table(result));
}

void add_method_files(OutputFiles& files, const Design& design, const UnitEstimate& unit) {
  const Fit& fit = unit.fit;
  if (!fit.time_weights.empty()) add_csv(files, "time_weights", time_weights_table(design, unit));
  if (fit.penalty && !fit.penalty->trials.empty()) add_csv(files, "lambda_trials", penalty_table(*fit.penalty));
  if (!fit.decoupling) return;
  add_csv(files, "decoupled_distances", distances_table(design, unit));
  add_csv(files, "decoupled_pools", pools_table(*fit.decoupling));
  if (!fit.decoupling->model) return;
  add_csv(files, "decoupled_coefficients", coefficients_table(*fit.decoupling->model));
  add_csv(files, "decoupled_importance", importance_table(*fit.decoupling->model));
}

void add_donor_file(OutputFiles& files, const Result& result, const char* name, const Vector& values) {
  Table table{{"unit", "weight"}};
  for (const auto& [unit, weight] : by_unit(result.unit(), values)) {
    table.rows.push_back({result.design.unit_name(unit), weight});
  }
  add_csv(files, name, table);
}

void add_ambiguity_files(OutputFiles& files, const Result& result) {
  const Ambiguity& ambiguity = *result.ambiguity;
  Table predictors{{"predictor", "min", "max", "lower_tier_share_min", "lower_tier_share_max"}};
  for (const Balance& balance : result.unit().balance) {
    if (!balance.position) continue;
    const Interval range = ambiguity.predictor_weights[*balance.position];
    const Interval share = ambiguity.shares[*balance.position].value_or(Interval{});
    predictors.rows.push_back({balance.predictor, range.lower, range.upper, share.lower, share.upper});
  }
  add_csv(files, "ambiguity_predictors", predictors);
  if (!ambiguity.main_step) return;
  Table donors{{"unit", "min", "max"}};
  for (const Index j : result.unit().panel_order()) {
    const Interval range = ambiguity.main_step->donor_weights[j];
    donors.rows.push_back({result.design.unit_name(result.unit().donors[j]), range.lower, range.upper});
  }
  add_csv(files, "ambiguity_weights", donors);
  add_csv(files, "ambiguity_gaps", ambiguity_gaps_table(result));
}

void add_analysis_files(OutputFiles& files, const Result& result) {
  for (const RefitSet& set : refit_sets(result)) add_refit_files(files, result, set);
  if (result.ambiguity) add_ambiguity_files(files, result);
  if (result.placebo) add_csv(files, "placebo_periods", placebo_periods_table(result));
  if (result.regression_weights) add_donor_file(files, result, "regression_weights", *result.regression_weights);
  if (result.conformal) add_csv(files, "conformal", conformal_table(result));
  if (const auto& stability = result.stability) {
    Table table{{"quantity"}};
    table.stack({"measure"}, spreads_table(stability->measures));
    table.stack({"donor_weight"}, spreads_table(stability->donor_weights));
    table.stack({"predictor_weight"}, spreads_table(stability->predictor_weights));
    table.stack({"importance"}, spreads_table(stability->importance));
    add_csv(files, "stability_summary", table);
  }
}

void add_extras(OutputFiles& files, const Result& result) {
  const std::vector<Figure> figures = result_figures(result);
  for (const Figure& figure : figures) files.push_back({"figures/" + figure.name + ".svg", figure.svg});
  files.push_back({"weights.tex", to_latex(donors_display(result))});
  if (!result.unit().balance.empty()) files.push_back({"balance.tex", to_latex(predictors_display(result))});
  files.push_back(
      {"report.html", to_html(narrate(result, Length::full), figures, result.warnings, spec_text(result.spec()))});
}

}  // namespace

OutputFiles result_files(const Result& result, Extras extras) {
  OutputFiles files;
  add_csv(files, "weights", weights_table(result.design, result.estimate));
  add_csv(files, "predictors", predictors_table(result.estimate));
  add_csv(files, "gaps", gaps_table(result.design, result.estimate));
  if (result.has_event_study()) add_treated_unit_files(files, result);
  if (result.design.has_one_treated()) {
    add_method_files(files, result.design, result.unit());
    if (const auto& validation = result.unit().fit.cross_validation) {
      add_donor_file(files, result, "training_weights", validation->training_weights);
    }
  }
  add_analysis_files(files, result);
  if (extras == Extras::figures_and_report) add_extras(files, result);
  files.push_back({"result.json", result_json(result)});
  return files;
}

}  // namespace synthctl
