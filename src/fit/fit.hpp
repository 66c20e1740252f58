#pragma once

#include <memory>

#include "base/json.hpp"
#include "fit/study.hpp"
#include "search/nested_problem.hpp"

/// What a method returns. Donors and predictors are in the study's order throughout.
namespace synthctl {

class WeightCone;

/// The predictor weights v of a fit.
struct PredictorWeights {
  Vector values;        ///< finite, with sum 1
  TieredWeights tiers;  ///< the same weights as a limit, in which the upper tier is infinitely heavier
  Indices matched;      ///< the predictors that are matched exactly; under cross-validation, in the training step
};

struct UnitEstimate;

/// What a method finds beside its weights, such as a chosen penalty. The details present themselves, so no other code
/// needs to know their type.
class MethodDetails {
 public:
  virtual ~MethodDetails() = default;

  /// Adds the method's own fields to `object` in result.json, for the main estimate and for refits.
  virtual void add_fields(Json& object, const Design& design, const UnitEstimate& unit) const = 0;
  /// Adds the method's own sections, tables and figures, for the main estimate.
  virtual void present(Presentation& out) const = 0;

  /// The donor weights of the training step under cross-validation, and otherwise null.
  [[nodiscard]] virtual const Vector* training_weights() const { return nullptr; }
  /// False if the method made a further search, to compare its fit with, and that search ended without a proof.
  [[nodiscard]] virtual bool is_proved() const { return true; }
  /// Writes the parameters that were tuned on the data into the spec, so that refits keep them. Returns false if the
  /// method has no such parameter.
  virtual bool hold_tuning(Spec& /*spec*/) const { return false; }
  /// The choice that the method has made for all treated units, such as "2 factors", if the effect can swing with it.
  [[nodiscard]] virtual std::string choice_text() const { return ""; }
  /// Each covariate's share of importance, for a method that has such shares in place of predictor weights.
  [[nodiscard]] virtual ByName<double> importance() const { return {}; }
};

/// The weights that a method has chosen for one treated unit.
struct Fit {
  Vector donor_weights;
  /// A weight for each of the study's fit rows, or empty. If set, the synthetic path is shifted so that the gap's mean
  /// under these weights is zero.
  Vector time_weights{};
  SearchReport search{};
  std::optional<PredictorWeights> predictor_weights{};
  /// If the weights minimise only the outcome's misfit |Zw|, the donors over which they do so. Otherwise it is empty.
  Indices outcome_fit_pool{};
  std::shared_ptr<const WeightCone> cone{};  ///< the equally good predictor weights, if they were searched for
  std::shared_ptr<const MethodDetails> details{};
  Warnings warnings{};
  /// Whether nothing bounds or penalises the weights, so that their length says how far the fit extrapolates.
  bool has_free_weights = false;

  /// The donor weights of the training step, or null if the method has no such step.
  [[nodiscard]] const Vector* training_weights() const { return details ? details->training_weights() : nullptr; }
  /// The donor weights that the search found: those of the training step if there is one, and otherwise the final ones.
  [[nodiscard]] const Vector& searched_weights() const {
    return training_weights() ? *training_weights() : donor_weights;
  }
};

/// Fits the study by the spec's method.
Fit fit_study(const Study& study);

/// The fits of all treated units at once.
struct JointFit {
  std::vector<Fit> fits;
  std::shared_ptr<const MethodDetails> details;
  Warnings warnings{};  ///< those that concern the whole estimate, and not one unit's fit
};

}  // namespace synthctl
