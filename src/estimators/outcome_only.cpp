#include "estimators/shared.hpp"

namespace synthctl {

// argmin |Zw|. The problem is convex, so its optimality conditions are the proof.
Fit fit_outcome_only(const Study& study) {
  const Matrix outcomes = study.outcome_differences(study.fit);
  const SimplexFit best = fit_simplex({{&outcomes}});
  Fit fit = fixed_fit(study, best.weights, study.spec().demean ? equal_time_weights(study) : Vector{});
  fit.search.status = SearchStatus::optimal;
  fit.search.lower_bound = fit.search.rmspe;
  fit.outcome_fit_pool = first_indices(study.donors.size());
  warn_if_tied(best.unique, fit.warnings);
  return fit;
}

}  // namespace synthctl
