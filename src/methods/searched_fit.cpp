#include "methods/searched_fit.hpp"

#include <nlohmann/json.hpp>

#include "fit/rounding.hpp"
#include "report/estimate/phrases.hpp"
#include "search/inner_problem.hpp"
#include "search/leximin.hpp"
#include "search/precise_bound.hpp"

namespace synthctl {
namespace {

bool has_exact_proof(const Study& study, const NestedProblem& problem, const NestedSolution& solution) {
  if (solution.report.status != SearchStatus::optimal) return false;
  try {
    certify(problem,
            {.donor_weights = solution.donor_weights,
             .predictor_weights = solution.predictor_weights,
             .tiers = solution.tiers,
             .premises = premises_of(study)},
            Json::object());
    return true;
  } catch (const NotCertified&) {
    return false;
  }
}

// Replaces the search's bound by the fit of the best weights on the outcome alone, which holds whatever X is.
void withdraw_proof(const NestedProblem& problem, NestedSolution& solution, Warnings& warnings) {
  const SearchReport plain = check_outcome_fit(problem.outcomes, fit_simplex({{.rows = &problem.outcomes}}).weights);
  solution.report.lower_bound = std::min(plain.lower_bound.value_or(0), solution.report.rmspe);
  if (solution.report.status == SearchStatus::optimal) solution.report.status = SearchStatus::heuristic;
  solution.ties_settled = true;
  solution.check_failed = false;
  warn(warnings, WarningCode::check_failed,
       "Some predictors are collinear but for their last digits, which \"rounding\": \"exact\" keeps. Only a proof in "
       "exact arithmetic counts then, and none was found. Drop one of those predictors, or leave out \"rounding\".");
}

void warn_of_status(const Study& study, const NestedSolution& solution, Warnings& warnings) {
  const SearchReport& report = solution.report;
  const std::string gap = fmt::format("The RMSPE is {}; the optimum is at least {}.", rounded_text(report.rmspe, 7),
                                      rounded_text(report.lower_bound.value_or(0), 7));
  if (solution.check_failed && report.status != SearchStatus::optimal) warn_of_failed_check(warnings);
  if (report.status == SearchStatus::limit) {
    warn(warnings, WarningCode::search_limit,
         "The search stopped after {} without a proof. {} Raise search.node_limit.", counted(report.nodes, "node"),
         gap);
  }
  if (report.status == SearchStatus::heuristic) {
    warn(warnings, WarningCode::search_heuristic, "The search ended without a proof. {}", gap);
  }
  if (!solution.ties_settled) {
    warn(warnings, WarningCode::ties_unsettled,
         "The fit is proved optimal{}, but so many weights are as good that the search for the most even of them was "
         "cut short.",
         proof_qualifier(report));
  }
  if (solution.inside_hull) {
    warn(warnings, WarningCode::inside_hull,
         "The donors can match every predictor exactly{}, so predictor weights do not matter. Where such donor weights "
         "are not unique, those with the best outcome fit are taken.",
         study.spec().method->cross_validates() ? " in the training step" : "");
  }
}

}  // namespace

NestedOptions search_options(const Spec& spec) {
  return {.heuristic = spec.search.strategy == Strategy::heuristic,
          .node_limit = spec.search.node_limit,
          .seed = spec.search.seed,
          .weight_floor = spec.weight_floor};
}

Premises premises_of(const Study& study) {
  return {.floor = study.spec().weight_floor.value_or(0),
          .predictors_moved = study.predictors_moved,
          .keeps_every_digit = study.spec().rounding == Rounding::exact};
}

Fit fit_from(const Study& study, const NestedProblem& problem, NestedSolution solution) {
  Fit fit{.donor_weights = solution.donor_weights, .cone = solution.cone};
  solution.report.predictors_moved = study.predictors_moved;
  if (keeps_fine_identities(study) && !has_exact_proof(study, problem, solution))
    withdraw_proof(problem, solution, fit.warnings);
  fit.search = solution.report;
  fit.predictor_weights = {.values = solution.predictor_weights,
                           .tiers = solution.tiers,
                           .matched = matched_predictors(problem.predictors, solution.donor_weights)};
  warn_of_status(study, solution, fit.warnings);
  warn_if_tied(solution.unique && (!solution.main_step || solution.main_step->unique), fit.warnings);
  return fit;
}

Fit fit_optimal_weights(const Study& study) {
  const NestedProblem problem = nested_problem(study, main_rows(study));
  const auto leximin = [](const WeightCone& cone) { return leximin_weights(cone); };
  return fit_from(study, problem, solve_nested(problem, search_options(study.spec()), leximin));
}

void warn_of_failed_check(Warnings& warnings) {
  warn(warnings, WarningCode::check_failed,
       "Rounding kept the exact search's answer from passing its check, even in higher precision. The usual causes are "
       "predictors that are nearly collinear, and a donor of absurd size: remove them.");
}

}  // namespace synthctl
