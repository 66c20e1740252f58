#include "estimators/shared.hpp"

#include <algorithm>
#include "search/precise_bound.hpp"

namespace synthctl {

// argmin |Zw|. The problem is convex, so the gaps are the multipliers of its bound.
Fit fit_outcome_only(const Study& study) {
  const Matrix outcomes = study.outcome_differences(study.fit);
  const SimplexFit best = fit_simplex({{&outcomes}});
  Fit fit = fixed_fit(study, best.weights, study.spec().demean ? equal_time_weights(study) : Vector{});
  const SearchReport checked = check_outcome_fit(outcomes, best.weights);
  fit.search.status = checked.status;
  fit.search.lower_bound = std::min(*checked.lower_bound, fit.search.rmspe);
  if (checked.status != SearchStatus::optimal) warn_of_failed_check(fit.warnings);
  fit.outcome_fit_pool = first_indices(study.donors.size());
  warn_if_tied(best.unique, fit.warnings);
  return fit;
}

}  // namespace synthctl
