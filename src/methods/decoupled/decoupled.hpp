#pragma once

#include "fit/fit.hpp"
#include "numerics/regression.hpp"

namespace synthctl {

struct OutcomeModel {
  Names covariates;  ///< those kept
  Names dropped;     ///< as not significant
  Index rows = 0;
  Regression regression;  ///< without coefficients, if the SHAP values were given
  Vector treated_shap;    ///< the treated unit's mean SHAP value of each covariate
  Vector importance;      ///< for the treated unit, with sum 1
  Vector pool_importance;
  Vector distances;  ///< of each donor
};

/// The spec's pooled regression over the study's units, with the SHAP importances and distances that follow from it.
OutcomeModel fit_outcome_model(const Study& study);

struct Decoupling : MethodDetails {
  struct Pool {
    Index size;
    double r_squared;
    double mape;
    double distance;
    std::optional<double> ratio;  ///< error loss over similarity gain, where there is a gain
    bool eligible = false;

    /// A perfect fit leaves rounding, so that ratios of it exist.
    [[nodiscard]] double unexplained() const { return std::max(1 - r_squared, tolerance::kLastBits); }
  };
  std::optional<OutcomeModel> model;
  Vector distances;
  Indices nearest;  ///< the donors by distance
  std::vector<Pool> pools;
  Index chosen = 0;  ///< in `pools`

  void add_fields(Json& object, const Design& design, const UnitEstimate& unit) const override;
  void present(Presentation& out) const override;
  [[nodiscard]] ByName<double> importance() const override;
};

}  // namespace synthctl
