// The methods adh-cv and unique-cv (Abadie, Diamond and Hainmueller 2015). The training step finds v from the training
// predictors and the validation outcomes. The main step applies that v to the predictors' own periods. Many v are
// equally good in training, and the two methods differ only in which of them they take.
#include "methods/predictor_weights.hpp"
#include "methods/searched_fit.hpp"
#include "report/estimate/records.hpp"
#include "search/cone_section.hpp"
#include "search/inner_problem.hpp"
#include "search/leximin.hpp"

namespace synthctl {
namespace {

// The results of the training step.
struct CrossValidation : MethodDetails {
  double rmspe = 0;  // over the validation period
  Vector weights;    // the training step's donor weights
  double noise = 0;  // an RMSPE no larger than this is rounding error
  // If the user gave the predictor weights, this is the search with whose optimum they are compared.
  std::optional<SearchReport> optimum;

  [[nodiscard]] bool attains_optimum() const { return rmspe <= optimum->rmspe * (1 + tolerance::kSameOptimum) + noise; }
  [[nodiscard]] const Vector* training_weights() const override { return &weights; }
  [[nodiscard]] bool is_proved() const override { return !optimum || optimum->status == SearchStatus::optimal; }

  void add_fields(Json& object, const Design& design, const UnitEstimate& unit) const override {
    Json json = record({{"rmspe", rmspe}});
    append(json, "training_weights", to_map(donor_table(design, unit, weights)));
    if (optimum) {
      append(json, "attains_optimum", attains_optimum());
      append(json, "optimum", search_json(*optimum));
    }
    append(object, "cross_validation", std::move(json));
  }

  void present(Presentation& out) const override {
    out.table("training_weights", donor_table(out.design, out.unit(), weights));
    if (!optimum) return;
    const std::string best =
        fmt::format("the {} of {}", is_proved() ? "training optimum" : "best training fit found (not proved optimal)",
                    rounded_text(optimum->rmspe, 7));
    Section section{.title = "Given predictor weights"};
    section.say(attains_optimum() ? fmt::format("They attain {}.", best)
                                  : fmt::format("They do not attain {}: their validation RMSPE is {}.", best,
                                                rounded_text(rmspe, 7)));
    out.add(Topic::estimate, std::move(section));
  }
};

// Warns if the main step's pre-period RMSPE is more than twice that of the training weights. Training never looks at
// the main step's fit, so this can happen with any predictor weights, tiers or floor.
void warn_of_poor_main_step(const Study& study, const CrossValidation& validation, Fit& fit) {
  const Dense before = study.outcome_differences(first_indices(study.pre_periods));
  const double main = root_mean_square(values_of(times_sparse(before, fit.donor_weights)));
  const double training = root_mean_square(values_of(times_sparse(before, validation.weights)));
  if (main <= 2 * training + validation.noise) return;
  Names names;
  for (const PredictorPlan& plan : study.treated.schedule->predictors) {
    for (const Index m : fit.predictor_weights->tiers.upper) {
      if (study.predictors[m].plan == &plan) names.push_back(in_quotes(plan.name()));
    }
  }
  const std::string cause =
      names.empty() ? "The predictor weights from training do not suit the predictors' own periods"
                    : fmt::format("Training matched {} exactly, and the main step puts that first", listing(names));
  warn(fit.warnings, WarningCode::upper_tier_poor_fit,
       "The main step fits badly: its pre-period RMSPE is {}, against {} for the training weights. {}. Use the method "
       "outcome-only or standard, which fit the pre-period itself; a weight_floor seldom helps.",
       rounded_text(main), rounded_text(training), cause);
}

// The user's v is applied to both steps, and its training fit is compared with the optimum.
void apply_given_weights(const Study& study, const NestedProblem& training, const NestedProblem& main,
                         CrossValidation& validation, Fit& fit) {
  const PredictorRows rows = training_rows(study);
  Vector weights = predictor_weights_for(study, rows);
  const SimplexFit trained = solve_inner(training, weights);
  const SimplexFit applied = solve_inner(main, weights);
  validation.rmspe = training.rmspe(trained.weights);
  validation.weights = trained.weights;
  validation.optimum = fit.search;
  fit = {.donor_weights = applied.weights,
         .search = {.rmspe = validation.rmspe, .lower_bound = fit.search.lower_bound, .nodes = fit.search.nodes}};
  fit.predictor_weights = describe_weights(std::move(weights), rows, trained.weights);
  warn_if_tied(trained.unique && applied.unique, fit.warnings);
  if (validation.attains_optimum()) return;
  warn(fit.warnings, WarningCode::not_training_optimum,
       "The given predictor weights do not attain the training optimum: their validation RMSPE is {}, and {} can be "
       "reached. Rounding published weights is enough to cause a small difference.",
       rounded_text(validation.rmspe, 7), rounded_text(validation.optimum->rmspe, 7));
}

Fit fit_cross_validated(const Study& study, const ConeChoice& choose) {
  const NestedProblem training = nested_problem(study, training_rows(study));
  const NestedProblem main = nested_problem(study, main_rows(study));
  const NestedSolution solution = solve_nested(training, search_options(study.spec()), choose, &main);
  Fit fit = fit_from(study, training, solution);
  const auto validation = std::make_shared<CrossValidation>();
  validation->rmspe = solution.report.rmspe;
  validation->weights = solution.donor_weights;
  validation->noise = tolerance::kNoWeight * dot(training.outcomes.column_norms(), solution.donor_weights);
  fit.donor_weights = solution.main_step.value().weights;
  if (study.spec().predictor_weights.common != WeightRule::optimal) {
    apply_given_weights(study, training, main, *validation, fit);
  } else if (!solution.cone) {
    warn(fit.warnings, WarningCode::choice_not_applied,
         "The equally good predictor weights lie too close together to choose among them, so those that the search "
         "found are used.");
  }
  warn_of_poor_main_step(study, *validation, fit);
  fit.details = validation;
  return fit;
}

// The published method leaves the choice of v to the optimiser. adh-cv takes the centre of the equally good v, which
// maximises sum log v subject to sum v = 1.
Fit fit_adh_cv(const Study& study) {
  return fit_cross_validated(study, [](const WeightCone& cone) -> std::optional<Vector> {
    const auto member = leximin_weights(cone);
    if (!member) return std::nullopt;
    try {
      return ConeSection(cone, *member).centre();
    } catch (const ConeTooThin&) {
      return std::nullopt;
    }
  });
}

struct UniqueCvOptions {
  double outcome_share = 0.5;

  Keys keys() {
    return {{{"outcome_share", "unique-cv: the share of their largest possible weight that special predictors keep.",
              kShare},
             &outcome_share}};
  }
};

// Becker, Kloessner and Pfeifer (2018). Among the equally good v in which the special predictors keep `outcome_share`
// of their largest possible weight, unique-cv takes the leximin.
Fit fit_unique_cv(const Study& study) {
  ShareRule rule{.special = {}, .share = study.spec().own<UniqueCvOptions>().outcome_share};
  for (Index m = 0; m < study.predictors.size(); ++m) {
    if (study.predictors[m].plan->spec->special.value_or(false)) rule.special.push_back(m);
  }
  return fit_cross_validated(study, [&rule](const WeightCone& cone) { return leximin_weights(cone, rule); });
}

}  // namespace

extern const MethodInfo kAdhCv{.name = "adh-cv",
                               .title = "Cross-validated synthetic control (central predictor weights)",
                               .criterion = Criterion::nested_in_training,
                               .fit = fit_adh_cv,
                               .companion = Companion::ambiguity,
                               .features = {SpecFeature::several_outcomes}};

extern const MethodInfo kUniqueCv{.name = "unique-cv",
                                  .title = "Cross-validated synthetic control (unique predictor weights)",
                                  .criterion = Criterion::nested_in_training,
                                  .fit = fit_unique_cv,
                                  .features = {SpecFeature::several_outcomes, SpecFeature::special_predictors},
                                  .options = Options::of<UniqueCvOptions>};

}  // namespace synthctl
