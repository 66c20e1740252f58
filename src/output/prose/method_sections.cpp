#include <algorithm>

#include "output/prose/narrative.hpp"
#include "output/prose/phrases.hpp"

namespace synthctl {
namespace {

Section given_weights_section(const CrossValidation& validation) {
  Section section{"Given predictor weights"};
  const bool proved = validation.optimum->status == SearchStatus::optimal;
  const std::string best =
      fmt::format("the {} of {}", proved ? "training optimum" : "best training fit found (not proved optimal)",
                  rounded_text(validation.optimum->rmspe, 7));
  section.say(validation.attains_optimum() ? fmt::format("They attain {}.", best)
                                           : fmt::format("They do not attain {}: their validation RMSPE is {}.", best,
                                                         rounded_text(validation.rmspe, 7)));
  return section;
}

Section penalty_section(const Fit& fit) {
  Section section{"Penalty"};
  section.say(fmt::format("lambda is {}, {}.", rounded_text(fit.penalty->lambda, 5),
                          fit.penalty->trials.empty() ? "as given" : "chosen on held-out periods"));
  if (const auto& ridge = fit.augmentation) {
    section.say(fmt::format(
        "Extrapolation: the correction moves a weight by {} (root mean square), and the negative weights sum to {}. "
        "It moves the average effect by {}.",
        rounded_text(ridge->extrapolation, 3), rounded_text(-ridge->negative_weight, 3),
        rounded_text(-ridge->estimated_bias)));
  }
  return section;
}

Section time_weights_section(const Result& result, Length length) {
  const UnitEstimate& unit = result.unit();
  const Vector& weights = unit.fit.time_weights;
  const bool equal = std::ranges::min(weights) == std::ranges::max(weights);
  Section section{equal ? "Intercept" : "Time weights"};
  section.say(fmt::format("The synthetic path is shifted by {}, so that the gap's {}mean over the fit period is zero.",
                          rounded_text(unit.path().intercept, 5), equal ? "" : "weighted "));
  DisplayTable table{{"Period", "Weight"}};
  for (const Index i : nonzero_positions(weights)) {
    table.rows.push_back({result.design.panel->axis.label(unit.schedule().fit[i]), weight_text(weights[i])});
  }
  shorten_table(table, length, "time_weights.csv");
  if (!equal) section.show(std::move(table));
  return section;
}

Section outcome_model_section(const OutcomeModel& model) {
  DisplayTable table{{"Term", "Estimate", "Std. error", "p", "Importance", "In the pool"}};
  for (const auto& [estimate, error, p_value] : model.regression.coefficients) {
    const Index k = table.rows.size();
    table.rows.push_back({k == 0 ? "intercept" : model.covariates[k - 1], rounded_text(estimate, 5),
                          rounded_text(error, 3), p_value < 0.001 ? "<0.001" : p_text(p_value),
                          k == 0 ? "" : percent_text(model.importance[k - 1]),
                          k == 0 ? "" : percent_text(model.pool_importance[k - 1])});
  }
  Section section{"Outcome model", {{"", table}}};
  section.say(fmt::format("{}; R² {:.4f}.{}", counted(model.rows, "complete row"), model.regression.r_squared,
                          model.dropped.empty() ? "" : " Dropped as not significant: " + listing(model.dropped) + "."));
  return section;
}

Section pool_section(const Result& result, Length length) {
  const UnitEstimate& unit = result.unit();
  const Decoupling& decoupling = *unit.fit.decoupling;
  const Decoupling::Pool& chosen = decoupling.pools[decoupling.chosen];
  const Decoupling::Pool& all = decoupling.pools.back();
  Section section{"Pool of nearest donors"};
  section.say(
      fmt::format("The pool is the nearest {} of {}: R² {}, MAPE {}%, mean distance of the donors in use {}. With all "
                  "donors: R² {}, "
                  "MAPE {}%, distance {}.",
                  chosen.size, counted(all.size, "donor"), rounded_text(chosen.r_squared), rounded_text(chosen.mape, 3),
                  rounded_text(chosen.distance, 3), rounded_text(all.r_squared), rounded_text(all.mape, 3),
                  rounded_text(all.distance, 3)));
  if (length == Length::brief) return section;
  DisplayTable table{{"Last donor added", "Its distance", "Pool size", "R²", "MAPE, %", "Mean distance", "Ratio"}};
  for (const Decoupling::Pool& pool : decoupling.pools) {
    const Index last = decoupling.nearest[pool.size - 1];
    table.rows.push_back({result.design.unit_name(unit.donors[last]), rounded_text(decoupling.distances[last], 3),
                          fmt::format("{}{}", &pool == &chosen ? "chosen: " : "", pool.size),
                          rounded_text(pool.r_squared), rounded_text(pool.mape, 3), rounded_text(pool.distance, 3),
                          pool.ratio ? rounded_text(*pool.ratio) : ""});
  }
  shorten_table(table, length, "decoupled_pools.csv");
  section.show(std::move(table));
  return section;
}

}  // namespace

void add_method_sections(const Result& result, Length length, std::vector<Section>& sections) {
  const Fit& fit = result.unit().fit;
  if (fit.cross_validation && fit.cross_validation->optimum) {
    sections.push_back(given_weights_section(*fit.cross_validation));
  }
  if (fit.penalty) sections.push_back(penalty_section(fit));
  if (!fit.time_weights.empty()) sections.push_back(time_weights_section(result, length));
  if (fit.decoupling && fit.decoupling->model) sections.push_back(outcome_model_section(*fit.decoupling->model));
  if (fit.decoupling) sections.push_back(pool_section(result, length));
}

}  // namespace synthctl
