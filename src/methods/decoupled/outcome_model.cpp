// The outcome model of the method decoupled: a pooled regression, its SHAP values, and the donors' distances.
#include <algorithm>
#include <cmath>

#include "base/portable_math.hpp"
#include "design/data_check.hpp"
#include "methods/decoupled/decoupled.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

// The values that are not missing.
Vector given_values(Values values) {
  Vector given(values.begin(), values.end());
  std::erase_if(given, [](double value) { return std::isnan(value); });
  return given;
}

// The state of one call of fit_outcome_model.
class ModelFitter {
 public:
  explicit ModelFitter(const Study& study)
      : design_(*study.design),
        panel_(*design_.panel),
        spec_(*study.spec().outcome_model),
        schedule_(*study.treated.schedule),
        units_{study.treated.unit} {
    units_.insert(units_.end(), study.donors.begin(), study.donors.end());
  }

  OutcomeModel fit() {
    std::vector<Vector> shap;
    for (const auto& [covariate, column] : spec_.shap) {
      model_.covariates.push_back(covariate);
      shap.push_back(cells(column, Transform::none, schedule_.explain_periods));
    }
    explain(shap.empty() ? linear_shap() : std::move(shap));
    return std::move(model_);
  }

 private:
  // The value of a cell, which must be positive. `use` names the transform that needs that, for the error message.
  [[nodiscard]] double positive(Index unit, Index period, Index variable, const char* use) const {
    const double value = panel_.value(unit, period, variable);
    if (value <= 0) {
      fail("{}: {} is {}, but its {} needs positive values. Use another transform or response in \"outcome_model\".",
           panel_.place(unit, period), in_quotes(panel_.variables[variable]), exact_text(value), use);
    }
    return value;
  }

  [[nodiscard]] double transformed(Index unit, Index period, Index variable, Transform transform) const {
    if (transform == Transform::none) return panel_.value(unit, period, variable);
    if (transform == Transform::log) return portable::log(positive(unit, period, variable, "log"));
    if (period == 0 || std::ranges::binary_search(design_.stages.limits.partly_excluded, period - 1)) return kMissing;
    if (transform == Transform::growth) {
      const double before = positive(unit, period - 1, variable, "growth");
      return positive(unit, period, variable, "growth") / before - 1;
    }
    const double before = panel_.value(unit, period - 1, variable);
    return transform == Transform::lag ? before : panel_.value(unit, period, variable) - before;
  }

  // A variable's transformed values in these periods, unit by unit with the treated unit first. Missing values are NaN.
  [[nodiscard]] Vector cells(const std::string& name, Transform transform, const Indices& periods) const {
    const Index variable = design_.variable(name);
    const bool looks_back = transform != Transform::none && transform != Transform::log;
    FaultList faults;
    for (const Index unit : units_) {
      check_cells(panel_, unit, {variable, periods}, faults);
      if (looks_back) check_cells(panel_, unit, {variable, moved_back(periods, 1)}, faults);
    }
    faults.raise(panel_.source);
    Vector values;
    for (const Index unit : units_) {
      for (const Index period : periods) values.push_back(transformed(unit, period, variable, transform));
    }
    return values;
  }

  // Regresses the response on these covariates, over the rows that are complete and have a positive weight.
  void estimate(const std::vector<CovariateSpec>& covariates) {
    const Indices& periods = schedule_.model_periods;
    const Transform log_or_level = spec_.response == Response::log ? Transform::log : Transform::none;
    const Vector response = cells(design_.spec->outcome[design_.spec->fitted_outcomes().front()].variable,
                                  spec_.response == Response::growth ? Transform::growth : log_or_level, periods);
    const Vector weights =
        spec_.weights ? cells(*spec_.weights, Transform::none, periods) : Vector(response.size(), 1.0);
    Dense regressors(response.size(), covariates.size());
    model_.covariates.clear();
    for (const CovariateSpec& covariate : covariates) {
      regressors.col(std::ssize(model_.covariates)) = column(cells(covariate.variable, covariate.transform, periods));
      model_.covariates.push_back(*covariate.name);
    }
    Indices complete;
    for (Index i = 0; i < response.size(); ++i) {
      if (weights[i] < 0) {
        fail("{}: the regression weight {} is negative.",
             panel_.place(units_[i / periods.size()], periods[i % periods.size()]), in_quotes(*spec_.weights));
      }
      if (weights[i] > 0 && !std::isnan(response[i] + regressors.row(i).sum())) complete.push_back(i);
    }
    model_.rows = complete.size();
    if (model_.rows < covariates.size() + 2) {
      fail("\"outcome_model\" has {} for {}. Widen its period, or drop covariates with little data.",
           counted(model_.rows, "complete row"), counted(covariates.size() + 1, "coefficient"));
    }
    model_.regression =
        regress(rows_at(regressors, complete), column(select(response, complete)), column(select(weights, complete)));
    Names collinear;
    for (const Index k : model_.regression.collinear) collinear.push_back(in_quotes(model_.covariates[k]));
    if (collinear.size() == 1) {
      fail("\"outcome_model\": {} is constant, and so collinear with the intercept. Remove it.", collinear[0]);
    }
    if (!collinear.empty()) fail("\"outcome_model\": {} are collinear. Remove one of them.", listing(collinear));
  }

  // Drops at once all covariates whose p-value is above `significance`, and fits the model again.
  void drop_insignificant(std::vector<CovariateSpec>& covariates) {
    std::vector<CovariateSpec> kept;
    for (Index k = 0; k < covariates.size(); ++k) {
      if (model_.regression.coefficients[k + 1].p_value <= *spec_.significance) {
        kept.push_back(covariates[k]);
      } else {
        model_.dropped.push_back(*covariates[k].name);
      }
    }
    if (kept.empty()) {
      fail("\"outcome_model\": no covariate has a p-value of {} or less. Raise \"significance\".", *spec_.significance);
    }
    covariates = std::move(kept);
    if (!model_.dropped.empty()) estimate(covariates);
  }

  // Fits the regression, and returns each covariate's SHAP values. In a linear model, they are the coefficient times
  // the covariate's difference from its mean.
  std::vector<Vector> linear_shap() {
    std::vector<CovariateSpec> covariates = spec_.covariates;
    estimate(covariates);
    if (spec_.significance) drop_insignificant(covariates);
    std::vector<Vector> shap;
    for (const CovariateSpec& covariate : covariates) {
      Vector& own = shap.emplace_back(cells(covariate.variable, covariate.transform, schedule_.explain_periods));
      const double centre = mean(given_values(own));
      for (double& value : own) value = model_.regression.coefficients[shap.size()].estimate * (value - centre);
    }
    return shap;
  }

  // Computes the importances and the donors' distances from each covariate's SHAP values, which are ordered as by
  // `cells`.
  void explain(std::vector<Vector> by_covariate) {
    const Index periods = schedule_.explain_periods.size();
    Dense mean_shap(by_covariate.size(), units_.size());
    for (Index k = 0; k < by_covariate.size(); ++k) {
      Vector& shap = by_covariate[k];
      for (Index i = 0; i < units_.size(); ++i) {
        mean_shap(k, i) = mean(given_values(Values(shap).subspan(i * periods, periods)));
        if (!std::isnan(mean_shap(k, i))) continue;
        fail("{} has no value of {} in outcome_model.explain_period. Widen that period, or exclude the unit.",
             in_quotes(panel_.units[units_[i]]), in_quotes(model_.covariates[k]));
      }
      for (double& value : shap) value = std::abs(value);
      model_.importance.push_back(mean(given_values(Values(shap).first(periods))));
      model_.pool_importance.push_back(mean(given_values(Values(shap).subspan(periods))));
    }
    if (sum(model_.importance) == 0) {
      fail("\"outcome_model\" gives no covariate any importance for the treated unit. Choose other covariates.");
    }
    model_.importance = shares(model_.importance);
    model_.pool_importance = shares(model_.pool_importance);
    model_.treated_shap = to_vector(mean_shap.col(0));
    for (Index i = 1; i < units_.size(); ++i) {
      model_.distances.push_back(column(model_.importance).dot((mean_shap.col(i) - mean_shap.col(0)).cwiseAbs2()));
    }
  }

  const Design& design_;
  const Panel& panel_;
  const OutcomeModelSpec& spec_;
  const Schedule& schedule_;
  Indices units_;
  OutcomeModel model_;
};

}  // namespace

OutcomeModel fit_outcome_model(const Study& study) { return ModelFitter(study).fit(); }

}  // namespace synthctl
