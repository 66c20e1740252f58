#include <algorithm>
#include <cmath>

#include "estimators/outcome_model.hpp"
#include "estimators/path.hpp"
#include "estimators/shared.hpp"

namespace synthctl {
namespace {

Indices nearest_donors(const Decoupling& decoupling, Index count) {
  Indices pool(decoupling.nearest.begin(), decoupling.nearest.begin() + static_cast<std::ptrdiff_t>(count));
  std::ranges::sort(pool);
  return pool;
}

// Donors at the same distance enter together, so their order cannot decide.
void fit_every_pool(const Study& study, const Matrix& differences, Decoupling& decoupling) {
  const Vector actual = select(study.outcomes.front().treated, study.fit);
  const Vector sorted = select(decoupling.distances, decoupling.nearest);
  Vector weights;
  for (Index size = 1; size <= sorted.size(); ++size) {
    if (size < sorted.size() && sorted[size] - sorted[size - 1] <= 1e-10 * sorted[size]) continue;
    weights = fit_region({nearest_donors(decoupling, size)}, {{&differences}}, weights).value().weights;
    const FitQuality quality = fit_quality(actual, differences.times(weights));
    decoupling.pools.push_back(
        {size, quality.r_squared, quality.mape, mean(select(decoupling.distances, nonzero_positions(weights))), {}});
  }
}

// The smallest pool with the least  [(1 - R2(L)) / (1 - R2(J))] / [(d(J) - d(L)) / d(J)].
Index choose_pool(std::vector<Decoupling::Pool>& pools, double min_fit_share) {
  const Decoupling::Pool all = pools.back();
  const auto unexplained = [](const Decoupling::Pool& pool) { return std::max(1 - pool.r_squared, 1e-15); };
  Index chosen = pools.size() - 1;
  double least = kInfinity;
  for (Index k = 0; k < pools.size(); ++k) {
    Decoupling::Pool& pool = pools[k];
    const double gain = (all.distance - pool.distance) / all.distance;
    if (!(gain > 1e-12)) continue;
    pool.ratio = unexplained(pool) / unexplained(all) / gain;
    pool.eligible = pool.r_squared > min_fit_share * all.r_squared;
    if (pool.eligible && *pool.ratio < least * (1 - 1e-8)) {
      least = *pool.ratio;
      chosen = k;
    }
  }
  return chosen;
}

}  // namespace

// Albalate, Bel and Mazaira-Font (2021), section 3: predictors choose the pool, and the outcome alone the weights.
Fit fit_decoupled(const Study& study) {
  const Spec& spec = study.spec();
  Decoupling decoupling;
  if (spec.outcome_model) decoupling.model = fit_outcome_model(study);
  if (spec.distance == Distance::shap) {
    decoupling.distances = decoupling.model->distances;
  } else {
    const NestedProblem problem = matching_problem(study);
    decoupling.distances = predictor_distances(problem, predictor_weights_for(study, problem));
  }
  decoupling.nearest = ascending_order(decoupling.distances);

  const Matrix differences = study.outcome_differences(study.fit);
  fit_every_pool(study, differences, decoupling);
  auto& pools = decoupling.pools;
  decoupling.chosen = choose_pool(pools, spec.min_fit_share);
  if (spec.pool_size) {
    const Index wanted = std::min(*spec.pool_size, study.donors.size());
    decoupling.chosen =
        static_cast<Index>(std::ranges::lower_bound(pools, wanted, {}, &Decoupling::Pool::size) - pools.begin());
  }

  const Indices pool = nearest_donors(decoupling, pools[decoupling.chosen].size);
  const SimplexFit best = fit_region({pool}, {{&differences}}).value();
  Fit fit = fixed_fit(study, best.weights);
  fit.outcome_fit_pool = pool;
  if (spec.pool_size && pool.size() != spec.pool_size) {
    warn(fit.warnings, "pool_size_changed", "The pool has {}, not {}, as {}.", counted(pool.size(), "donor"),
         *spec.pool_size, pool.size() < spec.pool_size ? "there are no more" : "the last of them are equally near");
  }
  fit.decoupling = std::move(decoupling);
  warn_if_tied(best.unique, fit.warnings);
  return fit;
}

}  // namespace synthctl
