#pragma once

#include "design/assignment.hpp"

/// The defaults of the predictors and of the outcome model: their names and their periods.
namespace synthctl {

/// What `fill_in_predictors` finds beside the defaults.
struct PredictorsFilledIn {
  /// The predictors for a study that is moved back in time. If the analysed periods have holes or begin late, a default
  /// period that is moved back is not the default of the moved study, so it is left open here.
  std::vector<PredictorSpec> movable;
  ByName<double> movable_weights;  ///< the weights that the spec gives to the `movable` predictors
  /// In a refit, the names of the predictors that were removed because their periods have no data.
  Names lost;
};

/// Gives each predictor and each covariate of the outcome model its name, and splits a predictor with the aggregate
/// `each` into one for each period. Unless the starts are staggered, it also fills in their periods. `first` is the
/// schedule of the unit that is treated first.
PredictorsFilledIn fill_in_predictors(Spec& spec, const Design& design, const Assignment& units, const Schedule& first,
                                      Warnings& warnings);

/// Whether the analysed periods before the start begin with the data, and neither they nor the fit period have a hole.
bool has_plain_periods(const Spec& spec, const Schedule& schedule);

/// The key that names the periods of the fit: `validation_period` under cross-validation, and else `fit_period`.
auto& fit_period_of(auto& spec) { return spec.method->cross_validates() ? spec.validation_period : spec.fit_period; }

/// Removes the predictors that have these names, with the weights that the spec gives them.
void remove_predictors(Spec& spec, const Names& names);

/// A predictor's periods moved back by the length of the validation period.
Indices default_training(const PredictorSpec& predictor, const Indices& periods, const Indices& validation,
                         const TimeAxis& axis, Warnings& warnings);

/// How messages name one of a predictor's keys, such as "predictors.gdp.period".
std::string predictor_key(const PredictorSpec& predictor, const char* key);

}  // namespace synthctl
