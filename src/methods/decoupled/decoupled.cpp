// The method decoupled (Albalate, Bel and Mazaira-Font 2021, section 3). Covariates choose a pool of the nearest
// donors, and the weights within that pool are fitted to the outcome alone.
#include "methods/decoupled/decoupled.hpp"

#include <algorithm>
#include <cmath>

#include "fit/path.hpp"
#include "methods/predictor_weights.hpp"
#include "numerics/gram_simplex.hpp"

namespace synthctl {
namespace {

enum class Distance : std::uint8_t { shap, predictors };

struct DecoupledOptions {
  double min_fit_share = 0.9;
  std::optional<Index> pool_size;
  Distance distance = Distance::shap;

  Keys keys() {
    return {{{"min_fit_share", "decoupled: the share of the full pool's R2 that a pool must exceed.", kShare},
             &min_fit_share},
            {{.name = "pool_size",
              .meaning = "decoupled: fixes the number of nearest donors.",
              .range = kCount,
              .shows_null = true},
             &pool_size},
            {{"distance", "decoupled: how donors are ranked."}, Choice(distance, {"shap", "predictors"})}};
  }
};

bool uses_shap(const Spec& spec) { return spec.own<DecoupledOptions>().distance == Distance::shap; }

void check_decoupled(const Spec& spec) {
  if (!uses_shap(spec) && spec.predictors.empty()) {
    fail("the method decoupled needs \"predictors\" with these keys. Add some, or use the method outcome-only.");
  }
  if (spec.outcome_model ? spec.outcome_model->covariates.empty() && spec.outcome_model->shap.empty()
                         : uses_shap(spec)) {
    fail(
        R"(the method decoupled needs "outcome_model" with "covariates" or "shap", or else "distance": "predictors".)");
  }
}

Indices nearest_donors(const Decoupling& decoupling, Index count) {
  Indices pool(decoupling.nearest.begin(), decoupling.nearest.begin() + static_cast<std::ptrdiff_t>(count));
  std::ranges::sort(pool);
  return pool;
}

// Fits outcome-only on the L nearest donors, for every L. Donors at the same distance enter together, so that their
// order cannot matter.
void fit_every_pool(const Study& study, const Dense& differences, Decoupling& decoupling) {
  const Vector actual = select(values_of(study.outcomes[study.fitted_outcome()].treated), study.fit);
  const Vector sorted = select(decoupling.distances, decoupling.nearest);
  const Matrix rows = to_matrix(differences);
  GramSimplex solver{GramMatrix(rows)};
  solver.allow_only({});
  Vector weights;
  for (Index size = 1; size <= sorted.size(); ++size) {
    solver.allow(decoupling.nearest[size - 1]);
    if (size < sorted.size() && sorted[size] - sorted[size - 1] <= tolerance::kSameFit * sorted[size]) continue;
    auto fit = solver.clear_fit();
    if (!fit) fit = fit_region({.columns = nearest_donors(decoupling, size)}, {{.rows = &rows}}, weights);
    weights = std::move(fit.value().weights);
    const FitQuality quality = fit_quality(actual, values_of(times_sparse(differences, weights)));
    decoupling.pools.push_back({.size = size,
                                .r_squared = quality.r_squared,
                                .mape = quality.mape,
                                .distance = mean(select(decoupling.distances, nonzero_positions(weights))),
                                .ratio = {}});
  }
}

// Returns the position of the smallest eligible pool that minimises [(1 - R2(L)) / (1 - R2(J))] / [(d(J) - d(L)) /
// d(J)], where L is its size, J the number of donors and d the mean distance. If none is eligible, all donors are
// taken.
Index choose_pool(std::vector<Decoupling::Pool>& pools, double min_fit_share) {
  const Decoupling::Pool all = pools.back();
  Index chosen = pools.size() - 1;
  double least = kInfinity;
  for (Index k = 0; k < pools.size(); ++k) {
    Decoupling::Pool& pool = pools[k];
    const double gain = (all.distance - pool.distance) / all.distance;
    if (!(gain > tolerance::kLevel)) continue;
    pool.ratio = pool.unexplained() / all.unexplained() / gain;
    pool.eligible = pool.r_squared > min_fit_share * all.r_squared;
    if (pool.eligible && *pool.ratio < least * (1 - tolerance::kSameChoice)) {
      least = *pool.ratio;
      chosen = k;
    }
  }
  return chosen;
}

Fit fit_decoupled(const Study& study) {
  const Spec& spec = study.spec();
  const auto& options = spec.own<DecoupledOptions>();
  Decoupling decoupling;
  if (spec.outcome_model) decoupling.model = fit_outcome_model(study);
  if (uses_shap(spec)) {
    decoupling.distances = decoupling.model->distances;
  } else {
    const PredictorRows rows = matching_rows(study);
    decoupling.distances = predictor_distances(rows, predictor_weights_for(study, rows));
  }
  decoupling.nearest = ascending_order(decoupling.distances);

  const Dense differences = study.outcome_differences(study.fit);
  fit_every_pool(study, differences, decoupling);
  auto& pools = decoupling.pools;
  decoupling.chosen = choose_pool(pools, options.min_fit_share);
  if (options.pool_size) {
    const Index wanted = std::min(*options.pool_size, study.donors.size());
    decoupling.chosen =
        static_cast<Index>(std::ranges::lower_bound(pools, wanted, {}, &Decoupling::Pool::size) - pools.begin());
  }

  const Indices pool = nearest_donors(decoupling, pools[decoupling.chosen].size);
  const SimplexFit best = best_mix(differences, pool);
  Fit fit = fixed_fit(study, best.weights);
  fit.outcome_fit_pool = pool;
  if (options.pool_size && pool.size() != options.pool_size) {
    warn(fit.warnings, WarningCode::pool_size_changed, "The pool has {}, not {}, as {}.", counted(pool.size(), "donor"),
         *options.pool_size,
         pool.size() < options.pool_size ? "there are no more" : "the last of them are equally near");
  }
  fit.details = std::make_shared<Decoupling>(std::move(decoupling));
  warn_if_tied(best.unique, fit.warnings);
  return fit;
}

}  // namespace

extern const MethodInfo kDecoupled{.name = "decoupled",
                                   .title = "Decoupled synthetic control",
                                   .fit = fit_decoupled,
                                   .features = {SpecFeature::predictor_weights, SpecFeature::outcome_model},
                                   .options = Options::of<DecoupledOptions>,
                                   .check = check_decoupled,
                                   .ignores_predictors = uses_shap,
                                   .uses_predictors_with = R"("distance": "predictors")",
                                   .figures = {"importance", "pool_size"}};

}  // namespace synthctl
