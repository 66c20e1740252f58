#pragma once

#include <memory>

#include "design/study.hpp"
#include "numerics/regression.hpp"
#include "search/nested_problem.hpp"

/// What a method returns. Donors and predictors are in the study's order throughout.
namespace synthctl {

class WeightCone;

struct PredictorWeights {
  Vector values;  ///< finite, with sum 1
  TieredWeights tiers;
  Indices matched;  ///< exactly; under cross-validation, in the training step
};

struct CrossValidation {
  double rmspe = 0;
  Vector training_weights;
  /// For predictor weights that the user gave: the search that they are compared with.
  std::optional<SearchReport> optimum{};

  [[nodiscard]] bool attains_optimum() const { return !optimum || rmspe <= optimum->rmspe * (1 + 1e-6) + noise; }
  double noise = 0;  ///< an RMSPE this small is rounding
};

struct PenaltyChoice {
  struct Trial {
    double lambda;
    double error;  ///< mean squared, on held-out periods
    std::optional<double> standard_error{};
  };
  double lambda = 0;
  std::vector<Trial> trials{};  ///< empty if lambda was given
};

struct Augmentation {
  Vector simplex_weights;      ///< before the ridge correction
  double extrapolation = 0;    ///< root mean square of the correction to the weights
  double negative_weight = 0;  ///< the sum of the negative weights' sizes
  double estimated_bias = 0;   ///< how far the correction moves the average effect, negated
};

struct OutcomeModel {
  Names covariates;  ///< those kept
  Names dropped;     ///< as not significant
  Index rows = 0;
  Regression regression;
  Vector treated_shap;  ///< the treated unit's mean SHAP value of each covariate
  Vector importance;    ///< for the treated unit, with sum 1
  Vector pool_importance;
  Vector distances;  ///< of each donor
};

struct Decoupling {
  struct Pool {
    Index size;
    double r_squared;
    double mape;
    double distance;
    std::optional<double> ratio;  ///< error loss over similarity gain, where there is a gain
    bool eligible = false;
  };
  std::optional<OutcomeModel> model;
  Vector distances;
  Indices nearest;  ///< the donors by distance
  std::vector<Pool> pools;
  Index chosen = 0;  ///< in `pools`
};

struct Fit {
  Vector donor_weights;
  /// Over the study's fit rows, or empty. The synthetic path is shifted so that the gap's weighted mean is zero.
  Vector time_weights{};
  SearchReport search{};
  std::optional<PredictorWeights> predictor_weights{};
  /// The donors among which the weights minimise the outcome's fit alone; empty if they do something else.
  Indices outcome_fit_pool{};
  std::shared_ptr<const WeightCone> cone{};  ///< of equally good predictor weights, if they were searched for
  std::optional<CrossValidation> cross_validation{};
  std::optional<PenaltyChoice> penalty{};
  std::optional<Augmentation> augmentation{};
  std::optional<Decoupling> decoupling{};
  Warnings warnings{};
};

#define SYNTHCTL_METHOD(id, ...) Fit fit_##id(const Study& study);
#include "spec/methods.inc"
#undef SYNTHCTL_METHOD

/// The one entry point: the spec's method.
Fit fit_study(const Study& study);

}  // namespace synthctl
