#include "methods/outcome_only.hpp"

#include "methods/searched_fit.hpp"

#include "search/precise_bound.hpp"

namespace synthctl {

// The problem is convex, so no search is needed for a proof: the gaps themselves are the multipliers of its lower
// bound.
Fit fit_outcome_only(const Study& study) {
  const Matrix outcomes = to_matrix(study.outcome_differences(study.fit));
  const SimplexFit best = fit_simplex({{.rows = &outcomes}});
  Fit fit{.donor_weights = best.weights, .search = check_outcome_fit(outcomes, best.weights)};
  if (study.spec().demean) fit.time_weights = equal_time_weights(study);
  if (fit.search.status != SearchStatus::optimal) warn_of_failed_check(fit.warnings);
  fit.outcome_fit_pool = first_indices(study.donors.size());
  warn_if_tied(best.unique, fit.warnings);
  return fit;
}

extern const MethodInfo kOutcomeOnly{.name = "outcome-only",
                                     .title = "Synthetic control on the outcome alone",
                                     .criterion = Criterion::outcome_fit,
                                     .fit = fit_outcome_only,
                                     .features = {SpecFeature::demean, SpecFeature::several_outcomes}};

}  // namespace synthctl
