#pragma once

#include "fit/fit.hpp"
#include "numerics/regression.hpp"

/// What the three files of the method decoupled share: its outcome model, and the record of how it chose its pool. See
/// "decoupled" in docs/methods.md.
namespace synthctl {

/// A model of the outcome, with the importance of each covariate and the donors' distances that follow from it. A
/// covariate's SHAP value is its contribution to one prediction of the model.
struct OutcomeModel {
  Names covariates;        ///< the covariates that were kept
  Names dropped;           ///< the covariates that were dropped as not significant
  Index rows = 0;          ///< the number of complete rows in the regression
  Regression regression;   ///< this has no coefficients if the SHAP values were given in the data
  Vector treated_shap;     ///< the treated unit's mean SHAP value of each covariate
  Vector importance;       ///< the treated unit's mean |SHAP| of each covariate, scaled to sum 1
  Vector pool_importance;  ///< the donors' mean |SHAP| of each covariate, scaled to sum 1
  Vector distances;        ///< for each donor, sum_k importance_k (its mean SHAP_k - the treated unit's)^2
};

/// Fits the spec's pooled regression on the study's units, or reads the SHAP values that the spec names.
OutcomeModel fit_outcome_model(const Study& study);

/// The pools that the method compared, and the one that it chose.
struct Decoupling : MethodDetails {
  /// The outcome-only fit on the `size` nearest donors.
  struct Pool {
    Index size;
    double r_squared;
    double mape;
    double distance;              ///< the mean distance of the donors in use
    std::optional<double> ratio;  ///< the error loss over the similarity gain; none if there is no gain
    bool eligible = false;        ///< whether it has a gain, and fits well enough to be chosen

    /// 1 - R^2, but never quite zero, so that the ratio of two perfect fits exists.
    [[nodiscard]] double unexplained() const { return std::max(1 - r_squared, tolerance::kLastBits); }
  };
  std::optional<OutcomeModel> model;
  Vector distances;         ///< each donor's distance from the treated unit
  Indices nearest;          ///< the donors, nearest first
  std::vector<Pool> pools;  ///< in ascending order of size
  Index chosen = 0;         ///< a position in `pools`

  void add_fields(Json& object, const Design& design, const UnitEstimate& unit) const override;
  void present(Presentation& out) const override;
  [[nodiscard]] ByName<double> importance() const override;
};

}  // namespace synthctl
