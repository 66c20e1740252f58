#pragma once

#include <memory>

#include "base/json.hpp"
#include "fit/study.hpp"
#include "search/nested_problem.hpp"

/// What a method returns. Donors and predictors are in the study's order throughout.
namespace synthctl {

class WeightCone;

struct PredictorWeights {
  Vector values;  ///< finite, with sum 1
  TieredWeights tiers;
  Indices matched;  ///< exactly; under cross-validation, in the training step
};

struct UnitEstimate;

/// What a method finds beside its weights. It presents itself, so nothing else need know it.
class MethodDetails {
 public:
  virtual ~MethodDetails() = default;

  /// Its fields in result.json, for the main estimate and for refits.
  virtual void add_fields(Json& object, const Design& design, const UnitEstimate& unit) const = 0;
  /// Its sections, tables and figures, for the main estimate.
  virtual void present(Presentation& out) const = 0;

  /// The weights of a training step, if the search was for those.
  [[nodiscard]] virtual const Vector* training_weights() const { return nullptr; }
  /// Of a further search, with which the fit is compared.
  [[nodiscard]] virtual bool is_proved() const { return true; }
  /// Writes what was chosen from the data into the spec, so that refits keep it. False if there is no such thing.
  virtual bool hold_tuning(Spec& /*spec*/) const { return false; }
  /// Shares by name, of whatever takes the place of predictor weights.
  [[nodiscard]] virtual ByName<double> importance() const { return {}; }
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
  std::shared_ptr<const MethodDetails> details{};
  Warnings warnings{};

  /// Null without a training step.
  [[nodiscard]] const Vector* training_weights() const { return details ? details->training_weights() : nullptr; }
  /// Those that `search` is about.
  [[nodiscard]] const Vector& searched_weights() const {
    return training_weights() ? *training_weights() : donor_weights;
  }
};

/// The one entry point: the spec's method.
Fit fit_study(const Study& study);

/// The fits of all treated units at once.
struct JointFit {
  std::vector<Fit> fits;
  std::shared_ptr<const MethodDetails> details;
};

}  // namespace synthctl
