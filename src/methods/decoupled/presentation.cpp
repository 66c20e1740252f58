// The fields, tables, text and figures of the method decoupled.
#include "report/estimate/presentation.hpp"

#include <algorithm>

#include "methods/decoupled/decoupled.hpp"

namespace synthctl {
namespace {

Table coefficients_table(const OutcomeModel& model) {
  Table table{.columns = {"term", "estimate", "standard_error", "p_value"}};
  for (const auto& [estimate, standard_error, p_value] : model.regression.coefficients) {
    table.rows.push_back({table.rows.empty() ? "intercept" : model.covariates[table.rows.size() - 1], estimate,
                          standard_error, p_value});
  }
  return table;
}

Table importance_table(const OutcomeModel& model) {
  Table table{.columns = {"covariate", "importance", "pool_importance", "mean_shap"}};
  for (Index k = 0; k < model.covariates.size(); ++k) {
    table.rows.push_back({model.covariates[k], model.importance[k], model.pool_importance[k], model.treated_shap[k]});
  }
  return table;
}

Table distances_table(const Design& design, const UnitEstimate& unit, const Decoupling& decoupling) {
  Table table{.columns = {"unit", "distance", "in_pool"}};
  for (const Index j : decoupling.nearest) {
    table.rows.push_back({design.unit_name(unit.donors[j]), decoupling.distances[j],
                          table.rows.size() < decoupling.pools[decoupling.chosen].size});
  }
  return table;
}

Table pools_table(const Decoupling& decoupling) {
  Table table{.columns = {"pool_size", "r_squared", "mape", "distance", "ratio", "eligible", "chosen"}};
  for (const auto& pool : decoupling.pools) {
    table.rows.push_back({pool.size, pool.r_squared, pool.mape, pool.distance, pool.ratio, pool.eligible,
                          table.rows.size() == decoupling.chosen});
  }
  return table;
}

Section outcome_model_section(const OutcomeModel& model) {
  if (model.regression.coefficients.empty()) {
    DisplayTable given{.headings = {"Covariate", "Importance", "In the pool"}};
    for (Index k = 0; k < model.covariates.size(); ++k)
      given.rows.push_back(
          {model.covariates[k], percent_text(model.importance[k]), percent_text(model.pool_importance[k])});
    return {.title = "Outcome model",
            .passages = {{.text = "", .table = given},
                         {.text = "The SHAP values come from the data. Every refit keeps them."}}};
  }
  DisplayTable table{.headings = {"Term", "Estimate", "Std. error", "p", "Importance", "In the pool"}};
  for (const auto& [estimate, error, p_value] : model.regression.coefficients) {
    const Index k = table.rows.size();
    table.rows.push_back({k == 0 ? "intercept" : model.covariates[k - 1], rounded_text(estimate, 5),
                          rounded_text(error, 3), p_value < 0.001 ? "<0.001" : p_text(p_value),
                          k == 0 ? "" : percent_text(model.importance[k - 1]),
                          k == 0 ? "" : percent_text(model.pool_importance[k - 1])});
  }
  Section section{.title = "Outcome model", .passages = {{.text = "", .table = table}}};
  section.say(fmt::format("{}; R² {:.4f}.{}", counted(model.rows, "complete row"), model.regression.r_squared,
                          model.dropped.empty() ? "" : " Dropped as not significant: " + listing(model.dropped) + "."));
  return section;
}

Section pool_section(const Presentation& out, const Decoupling& decoupling) {
  const UnitEstimate& unit = out.unit();
  const Decoupling::Pool& chosen = decoupling.pools[decoupling.chosen];
  const Decoupling::Pool& all = decoupling.pools.back();
  Section section{.title = "Pool of nearest donors"};
  section.say(
      fmt::format("The pool is the nearest {} of {}: R² {}, MAPE {}%, mean distance of the donors in use {}. With all "
                  "donors: R² {}, MAPE {}%, distance {}.",
                  chosen.size, counted(all.size, "donor"), rounded_text(chosen.r_squared), rounded_text(chosen.mape, 3),
                  rounded_text(chosen.distance, 3), rounded_text(all.r_squared), rounded_text(all.mape, 3),
                  rounded_text(all.distance, 3)));
  DisplayTable table{
      .headings = {"Last donor added", "Its distance", "Pool size", "R²", "MAPE, %", "Mean distance", "Ratio"}};
  for (const Decoupling::Pool& pool : decoupling.pools) {
    const Index last = decoupling.nearest[pool.size - 1];
    table.rows.push_back({out.design.unit_name(unit.donors[last]), rounded_text(decoupling.distances[last], 3),
                          fmt::format("{}{}", &pool == &chosen ? "chosen: " : "", pool.size),
                          rounded_text(pool.r_squared), rounded_text(pool.mape, 3), rounded_text(pool.distance, 3),
                          pool.ratio ? rounded_text(*pool.ratio) : ""});
  }
  table.file = "decoupled_pools.csv";
  section.show(std::move(table), Length::full);
  return section;
}

void add_importance(Presentation& out, const OutcomeModel& model) {
  RowChart chart{.text = {.title = "", .x_label = "Share of the mean absolute SHAP value", .y_label = ""},
                 .x_suffix = "%"};
  for (Index k = 0; k < model.covariates.size(); ++k) {
    chart.rows.push_back(
        {.label = model.covariates[k],
         .marks = {{.value = 100 * model.importance[k], .marker = Marker::diamond},
                   {.value = 100 * model.pool_importance[k], .marker = Marker::ring, .colour = colour::kGrey}}});
  }
  std::ranges::stable_sort(chart.rows, std::greater{}, [](const RowChart::Row& row) { return row.marks[0].value; });
  chart.legend = {{.label = out.actual_label(), .marker = Marker::diamond, .colour = colour::kBlue},
                  {.label = "Donors", .marker = Marker::ring, .colour = colour::kGrey}};
  out.figure("importance", "The importance of each covariate in the outcome model.", chart);
}

void add_pool_curve(Presentation& out, const Decoupling& decoupling) {
  const Decoupling::Pool& all = decoupling.pools.back();
  const Index chosen = decoupling.pools[decoupling.chosen].size;
  LineChart chart{.text = {.title = "",
                           .x_label = "Number of nearest donors in the pool",
                           .y_label = "Percent of the value with the whole pool"},
                  .x_axis = count_axis(1, static_cast<double>(all.size)),
                  .y_suffix = "%",
                  .zero_line = true,
                  .events = {{.x = static_cast<double>(chosen), .label = fmt::format("Chosen ({})", chosen)}}};
  Points fit;
  Points distance;
  Points merit;
  for (const Decoupling::Pool& pool : decoupling.pools) {
    const auto size = static_cast<double>(pool.size);
    fit.push_back({size, 100 * all.unexplained() / pool.unexplained()});
    distance.push_back({size, 100 * pool.distance / all.distance});
    merit.push_back({size, pool.ratio ? 100 / *pool.ratio : 0});
  }
  chart.add(distance, {.colour = colour::kVermilion, .width = 1.8, .dashes = "1.8 3"},
            "Mean distance of the donors in use");
  chart.add(fit, {.colour = colour::kBlue, .width = 1.8, .dashes = "7 4"}, "Fit (inverse of the error loss)");
  chart.add(merit, kActualStroke, "Similarity gain over error loss");
  out.figure("pool_size",
             "Fit and distance as the pool grows. The chosen pool has the highest solid line (the least selection "
             "ratio) among those that fit well enough.",
             chart);
}

}  // namespace

void Decoupling::add_fields(Json& object, const Design& design, const UnitEstimate& unit) const {
  Json json =
      record({{"pool_size", pools[chosen].size}, {"r_squared", pools[chosen].r_squared}, {"mape", pools[chosen].mape}});
  if (model) {
    const Table terms = coefficients_table(*model);
    const Table covariates = importance_table(*model);
    append(json, "coefficients", to_map(terms));
    for (Index j = 1; j < covariates.columns.size(); ++j) append(json, covariates.columns[j], to_map(covariates, j));
    Json regression = record({{"rows", model->rows},
                              {"r_squared", model->regression.r_squared},
                              {"adjusted_r_squared", model->regression.adjusted_r_squared}});
    append(regression, "terms", to_records(terms));
    append(regression, "dropped", model->dropped);
    append(json, "outcome_model", terms.rows.empty() ? Json() : std::move(regression));
  }
  append(json, "distances", to_map(distances_table(design, unit, *this)));
  append(json, "pools", to_records(pools_table(*this)));
  append(object, "decoupled", std::move(json));
}

void Decoupling::present(Presentation& out) const {
  out.table("decoupled_distances", distances_table(out.design, out.unit(), *this));
  out.table("decoupled_pools", pools_table(*this));
  if (model) {
    if (!model->regression.coefficients.empty()) out.table("decoupled_coefficients", coefficients_table(*model));
    out.table("decoupled_importance", importance_table(*model));
    out.add(Topic::estimate, outcome_model_section(*model));
    add_importance(out, *model);
  }
  out.add(Topic::estimate, pool_section(out, *this));
  add_pool_curve(out, *this);
}

ByName<double> Decoupling::importance() const {
  ByName<double> named;
  for (Index k = 0; model && k < model->covariates.size(); ++k)
    named.emplace_back(model->covariates[k], model->importance[k]);
  return named;
}

}  // namespace synthctl
