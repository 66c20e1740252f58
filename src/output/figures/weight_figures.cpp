#include <algorithm>
#include <cmath>
#include <functional>

#include "output/figures/result_figures.hpp"
#include "output/prose/phrases.hpp"

namespace synthctl {
namespace {

void add_donor_weights(FigureSet& set) {
  const Result& result = set.result();
  const auto weights = mean_donor_weights(result.estimate);
  const bool has_ranges = result.ambiguity && result.ambiguity->main_step && result.ambiguity->dimension > 0;
  const Indices positions = result.unit().panel_order();
  RowChart chart{.text = {"", result.design.has_one_treated() ? "Weight" : "Mean weight over the treated units", ""}};
  for (Index j = 0; j < weights.size(); ++j) {
    RowChart::Row row{.label = result.design.unit_name(weights[j].unit), .bar = weights[j].weight};
    row.note = fmt::format("{}{:.3f}", *row.bar <= -0.0005 ? "−" : "", std::abs(*row.bar));
    if (has_ranges) {
      const Interval& range = result.ambiguity->main_step->donor_weights[positions[j]];
      row.range = {range.lower, range.upper};
    }
    if (*row.bar != 0 || (row.range && row.range->second >= 0.0005)) chart.rows.push_back(std::move(row));
  }
  std::ranges::stable_sort(chart.rows, std::greater{}, [](const RowChart::Row& row) { return std::abs(*row.bar); });
  const Index unused = weights.size() - chart.rows.size();
  chart.fold_rest(30, "donor");
  if (has_ranges) {
    chart.legend = {{.label = "Weight", .colour = colour::kBand},
                    {"Range over equally good predictor weights", Stroke{colour::kInk, 1.3}}};
  }
  set.add("weights",
          unused == 0 ? "Donor weights."
                      : fmt::format("Donor weights. Not shown: {} with no weight.", counted(unused, "donor")),
          chart);
}

void add_balance(FigureSet& set) {
  RowChart chart{.text = {"", "Difference from the treated unit, in standard deviations", ""}};
  for (const PredictorSummary& predictor : mean_predictors(set.result().estimate)) {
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
  set.add(
      "balance",
      "Predictor balance: how far the synthetic control and the plain average of the donors are from the treated unit.",
      chart);
}

void add_importance(FigureSet& set, const OutcomeModel& model) {
  RowChart chart{.text = {"", "Share of the mean absolute SHAP value", ""}, .x_suffix = "%"};
  for (Index k = 0; k < model.covariates.size(); ++k) {
    chart.rows.push_back({model.covariates[k],
                          {{100 * model.importance[k], Marker::diamond},
                           {100 * model.pool_importance[k], Marker::ring, colour::kGrey}}});
  }
  std::ranges::stable_sort(chart.rows, std::greater{}, [](const RowChart::Row& row) { return row.marks[0].value; });
  chart.legend = {{set.actual_label(), {}, Marker::diamond, colour::kBlue},
                  {"Donors", {}, Marker::ring, colour::kGrey}};
  set.add("importance", "The importance of each covariate in the outcome model.", chart);
}

void add_pool_curve(FigureSet& set, const Decoupling& decoupling) {
  const Decoupling::Pool& all = decoupling.pools.back();
  const Index chosen = decoupling.pools[decoupling.chosen].size;
  LineChart chart{.text = {"", "Number of nearest donors in the pool", "Relative to the whole pool"},
                  .x_axis = count_axis(1, static_cast<double>(all.size)),
                  .y_suffix = "%",
                  .zero_line = true,
                  .events = {{static_cast<double>(chosen), fmt::format("Chosen ({})", chosen)}}};
  Points fit;
  Points distance;
  Points merit;
  for (const Decoupling::Pool& pool : decoupling.pools) {
    const auto size = static_cast<double>(pool.size);
    fit.push_back({size, 100 * std::max(1 - all.r_squared, 1e-15) / std::max(1 - pool.r_squared, 1e-15)});
    distance.push_back({size, 100 * pool.distance / all.distance});
    merit.push_back({size, pool.ratio ? 100 / *pool.ratio : 0});
  }
  chart.add(distance, {colour::kVermilion, 1.8, "1.8 3"}, "Mean distance of the donors in use");
  chart.add(fit, {colour::kBlue, 1.8, "7 4"}, "Fit (inverse of the error loss)");
  chart.add(merit, kActualStroke, "Similarity gain over error loss");
  set.add("pool_size",
          "Fit and distance as the pool grows. The chosen pool has the highest solid line (the least selection ratio) "
          "among those that fit well enough.",
          chart);
}

}  // namespace

void add_weight_figures(FigureSet& set) {
  add_donor_weights(set);
  add_balance(set);
  const auto& decoupling = set.result().unit().fit.decoupling;
  if (!decoupling || !set.result().design.has_one_treated()) return;
  if (decoupling->model) add_importance(set, *decoupling->model);
  add_pool_curve(set, *decoupling);
}

}  // namespace synthctl
