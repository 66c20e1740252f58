// The penalized synthetic control of Abadie and L'Hour (2021). It minimises sum_m v_m (Xw)_m^2 + lambda sum_j w_j d_j,
// where d_j = sum_m v_m X_mj^2 is donor j's distance from the treated unit.
#include <algorithm>
#include <cmath>

#include "design/revision.hpp"
#include "methods/penalty.hpp"
#include "methods/predictor_weights.hpp"
#include "numerics/decompositions.hpp"
#include "numerics/gram_simplex.hpp"
#include "search/inner_problem.hpp"

namespace synthctl {
namespace {

struct PenalizedOptions {
  std::optional<double> lambda;
  std::optional<Index> holdout;

  Keys keys() {
    return {
        {kLambda, &lambda},
        {{"holdout", "penalized: last fit periods held out to choose lambda. Default: a quarter.", kCount}, &holdout}};
  }
};

// The penalty lambda that a fit has used, with the values that were tried if it was chosen from the data.
struct Penalization : MethodDetails {
  Penalty penalty;

  void add_fields(Json& object, const Design& /*design*/, const UnitEstimate& /*unit*/) const override {
    append(object, "penalized", penalty.fields());
  }
  void present(Presentation& out) const override { out.add(Topic::estimate, penalty.present(out)); }
  bool hold_tuning(Spec& spec) const override {
    spec.own<PenalizedOptions>().lambda = penalty.lambda;
    return true;
  }
};

// One study's problem, set up once so that it can be solved for many values of lambda.
class PenalizedProblem {
 public:
  explicit PenalizedProblem(const Study& study)
      : rows(matching_rows(study)),
        weights(predictor_weights_for(study, rows)),
        problem_(nested_problem(study, rows)),
        distances_(predictor_distances(rows, weights)),
        solver_(GramMatrix(problem_.predictors.rows, problem_.predictors.row_weights(weights))),
        matches_outcomes_(study.predictors.empty()) {}
  PenalizedProblem(const PenalizedProblem&) = delete;
  PenalizedProblem& operator=(const PenalizedProblem&) = delete;

  // Each solve starts from the last one's weights.
  [[nodiscard]] SimplexFit solve(double lambda) {
    solver_.set_costs(values_of(lambda / 2 * column(distances_)));
    // Donors with the same predictors may differ in their outcomes, which then break the tie.
    if (auto fit = solver_.clear_fit(); fit && (fit->unique || matches_outcomes_)) return std::move(*fit);
    if (!matches_outcomes_) return solve_inner(problem_, weights, distances_, lambda);
    // Without predictors, the outcomes take their place and share one weight. A long series can then be replaced by its
    // triangular factor, which has the same |Zw|.
    if (!shortened_) {
      shortened_ = problem_;
      shortened_->predictors.rows = shortened(problem_.outcomes);
      shortened_->predictors.owner.resize(shortened_->predictors.rows.rows());
    }
    return solve_inner(*shortened_, weights, distances_, lambda);
  }

  PredictorRows rows;
  Vector weights;

 private:
  NestedProblem problem_;
  Vector distances_;
  GramSimplex solver_;
  bool matches_outcomes_;
  std::optional<NestedProblem> shortened_;
};

// Chooses the lambda with the least MSPE on the last periods before the start. The study is moved back by those
// periods, so that they are in neither its predictors nor its fit.
Penalty choose_penalty(const Study& study, Warnings& warnings) {
  const Schedule& schedule = *study.treated.schedule;
  const Index held_out = study.spec().own<PenalizedOptions>().holdout.value_or(
      std::max<Index>(1, std::min(study.fit.size(), study.pre_periods) / 4));
  if (held_out + 2 > study.pre_periods) {
    fail("choosing lambda holds out {} and needs 2 more before the treatment. Set \"lambda\", or lower \"holdout\".",
         counted(held_out, "period"));
  }
  // The other treated units take no part, and those of them that are donors here are donors like any other.
  Revision revision{.roles = Roles{.treated = {study.treated}, .donors = study.donors},
                    .earlier = schedule.start - schedule.periods[study.pre_periods - held_out],
                    .length = held_out,
                    .change_design_keys = [](Spec& spec) { spec.donors.not_yet_treated = false; },
                    .preparation = Preparation::as_in_study};
  Warnings moved;
  const Design design = revise(*study.design, std::move(revision), moved);
  for (const Warning& warning : moved)
    warnings.push_back({.code = warning.code, .message = "In choosing lambda: " + warning.message});
  const Study earlier = make_study(design, design.treated.front());
  PenalizedProblem problem(earlier);
  const Dense test = earlier.outcome_differences(earlier.post_rows());

  Penalty choice;
  double least = kInfinity;
  for (Index k = 0; k < kPenalties; ++k) {
    const double lambda = std::pow(10.0, 1 - static_cast<double>(k) / 4);
    const double error =
        times_sparse(test, problem.solve(lambda).weights).squaredNorm() / static_cast<double>(test.rows());
    choice.trials.push_back({lambda, error});
    if (error < least * (1 - tolerance::kSameChoice)) {  // the grid descends, so the largest lambda wins a tie
      least = error;
      choice.lambda = lambda;
    }
  }
  return choice;
}

Fit fit_penalized(const Study& study) {
  Warnings warnings;
  const auto& lambda = study.spec().own<PenalizedOptions>().lambda;
  const auto details = std::make_shared<Penalization>();
  details->penalty = lambda ? Penalty{*lambda} : choose_penalty(study, warnings);
  PenalizedProblem problem(study);
  const SimplexFit best = problem.solve(details->penalty.lambda);
  Fit fit = fixed_fit(study, best.weights);
  if (!study.predictors.empty()) fit.predictor_weights = describe_weights(problem.weights, problem.rows, best.weights);
  fit.details = details;
  fit.warnings = std::move(warnings);
  warn_if_tied(best.unique, fit.warnings);
  return fit;
}

}  // namespace

extern const MethodInfo kPenalized{.name = "penalized",
                                   .title = "Penalized synthetic control",
                                   .fit = fit_penalized,
                                   .features = {SpecFeature::predictor_weights, SpecFeature::several_outcomes},
                                   .options = Options::of<PenalizedOptions>,
                                   .moves_in_time = true};

}  // namespace synthctl
