// The analysis `regression_weights`. It minimises |w| subject to sum(w) = 1 and Xw = 0, which gives the donor weights
// that a regression would use (Abadie, Diamond and Hainmueller 2015). Negative weights show extrapolation.
#include <algorithm>
#include <cmath>

#include "analyses/refit.hpp"
#include "methods/problems.hpp"
#include "numerics/least_squares.hpp"

namespace synthctl {
namespace {

Vector analyse_regression_weights(const Baseline& baseline) {
  const Study study = make_study(baseline.design, baseline.only_unit().treated);
  const Dense x = matching_rows(study).x;
  const Dense conditions =
      stacked(x / typical_size(to_vector(x.colwise().norm().transpose())), Dense::Ones(1, x.cols()));
  const Column targets = Column::Unit(conditions.rows(), x.rows());
  const Column weights = shortest_least_squares(conditions, targets);
  if (largest_difference(to_vector(conditions * weights), values_of(targets)) > tolerance::kRoughMismatch) {
    throw NotApplicable(fmt::format("no weights on {}, even negative ones, match all {} exactly",
                                    counted(study.donors.size(), "donor"),
                                    counted(rows_of(x), study.predictors.empty() ? "fit period" : "predictor")));
  }
  return to_vector(weights);
}

void present_regression_weights(const Vector& in_fit_order, Presentation& out) {
  const Table all = donor_table(out.design, out.unit(), in_fit_order);
  out.field("regression_weights", to_map(all));
  out.table("regression_weights", all);
  auto weights = by_unit(out.unit(), in_fit_order);
  std::ranges::stable_sort(weights, std::greater{}, [](const WeightedDonor& donor) { return std::abs(donor.weight); });
  double negative = 0;
  DisplayTable table{{"Donor", "Weight"}};
  for (const auto& [unit, weight] : weights) {
    table.rows.push_back({out.design.unit_name(unit), weight_text(weight)});
    negative += std::min(0.0, weight);
  }
  table.file = "regression_weights.csv";
  Section section{.title = "Regression weights", .passages = {{.text = "", .table = table}}};
  section.say(negative < 0
                  ? fmt::format("The negative weights sum to {:.3f}: a regression would extrapolate beyond the donors.",
                                negative)
                  : "No weight is negative: a regression would not extrapolate.");
  out.answer({.result = negative < 0 ? fmt::format("Its negative weights sum to {:.3f}", negative)
                                     : "None of its weights is negative"});
  out.add(Topic::robustness, std::move(section));
}

}  // namespace

extern const AnalysisInfo kRegressionWeights{.name = "regression_weights",
                                             .meaning = "The weights that a regression would use.",
                                             .question = "Would a regression extrapolate?",
                                             .run = run_with<analyse_regression_weights, present_regression_weights>};

}  // namespace synthctl
