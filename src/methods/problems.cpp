#include "methods/problems.hpp"

namespace synthctl {
namespace {

PredictorRows rows_from(const Study& study, Dense StudyPredictor::*block) {
  PredictorRows rows;
  for (Index m = 0; m < study.predictors.size(); ++m)
    rows.owner.insert(rows.owner.end(), rows_of(study.predictors[m].*block), m);
  rows.x.resize(std::ssize(rows.owner), std::ssize(study.donors));
  Eigen::Index first = 0;
  for (const StudyPredictor& predictor : study.predictors) {
    rows.x.middleRows(first, (predictor.*block).rows()) = predictor.*block;
    first += (predictor.*block).rows();
  }
  return rows;
}

}  // namespace

PredictorRows main_rows(const Study& study) { return rows_from(study, &StudyPredictor::scaled); }

PredictorRows training_rows(const Study& study) { return rows_from(study, &StudyPredictor::training); }

PredictorRows matching_rows(const Study& study) {
  if (!study.predictors.empty()) return main_rows(study);
  PredictorRows rows{.x = study.outcome_differences(study.fit), .owner = {}};
  rows.owner.resize(rows_of(rows.x));
  return rows;
}

NestedProblem nested_problem(const Study& study, const PredictorRows& rows) {
  return {.predictors = {.rows = to_matrix(rows.x), .owner = rows.owner},
          .outcomes = to_matrix(study.outcome_differences(study.fit))};
}

SimplexFit best_mix(const Dense& differences, Indices pool, Values guess) {
  const Matrix rows = to_matrix(differences);
  SimplexRegion region{.columns = pool.empty() ? first_indices(rows.columns()) : std::move(pool)};
  return fit_region(std::move(region), {{.rows = &rows}}, guess).value();
}

Fit fixed_fit(const Study& study, Vector donor_weights, Vector time_weights) {
  Column gaps = times_sparse(study.outcome_differences(study.fit), donor_weights);
  const auto periods = std::ssize(time_weights);
  // With time weights, each outcome's block of gaps loses its own weighted mean.
  for (Eigen::Index first = 0; periods > 0 && first < gaps.size(); first += periods) {
    gaps.segment(first, periods).array() -= column(time_weights).dot(gaps.segment(first, periods));
  }
  return {.donor_weights = std::move(donor_weights),
          .time_weights = std::move(time_weights),
          .search = {.rmspe = root_mean_square(values_of(gaps))}};
}

Vector equal_time_weights(const Study& study) { return shares(Vector(study.fit.size(), 1.0)); }

void warn_if_tied(bool unique, Warnings& warnings) {
  if (unique) return;
  warn(warnings, WarningCode::weights_not_unique,
       "The donor weights are not unique. Among the tied ones, those with the best outcome fit and then the smallest "
       "sum of squares were taken.");
}

}  // namespace synthctl
