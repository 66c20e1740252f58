#include <algorithm>
#include <cmath>

#include "estimators/shared.hpp"
#include "numerics/decompositions.hpp"

namespace synthctl {
namespace {

constexpr int kTrials = 21;  // down from the largest squared singular value by a factor of 1e-8

Vector gaps_of(const Matrix& differences, Values weights) {
  Vector gaps = differences.times(weights);
  for (double& gap : gaps) gap = -gap;
  return gaps;
}

// Leaves each period out in turn, and refits w. With G = CC' + lambda I and g the gaps of that w, the error in the
// period left out is (inverse(G) g)_t / inverse(G)_tt, so one decomposition serves every period and every lambda.
PenaltyChoice choose_penalty(const Matrix& differences, const Matrix& centred, Values weights) {
  const Index periods = differences.rows();
  if (periods < 3) fail("choosing lambda needs at least 3 fit periods. Set \"lambda\".");
  const GramSpectrum spectrum = gram_spectrum(centred);
  const Vector& values = spectrum.values;
  const Matrix& vectors = spectrum.vectors;
  PenaltyChoice choice;
  for (int k = 0; k < kTrials; ++k) choice.trials.push_back({values.front() * std::pow(1e-8, k / (kTrials - 1.0)), 0});
  Matrix errors(kTrials, periods);
  for (Index t = 0; t < periods; ++t) {
    Indices others = first_indices(periods);
    std::erase(others, t);
    const Matrix rest = differences.select_rows(others);
    const SimplexFit refit = fit_region({first_indices(rest.columns())}, {{&rest}}, weights).value();
    const Vector gaps = gaps_of(differences, refit.weights);
    const Vector rotated = vectors.times(gaps);
    const Vector loadings = vectors.column(t);
    for (Index k = 0; k < errors.rows(); ++k) {
      // Outside the eigenvectors' span, G is lambda I.
      const double rest_share = values.size() < periods ? 1 / choice.trials[k].lambda : 0;
      double numerator = rest_share * (gaps[t] - dot(loadings, rotated));
      double denominator = rest_share * (1 - dot(loadings, loadings));
      for (Index i = 0; i < values.size(); ++i) {
        const double share = loadings[i] / (values[i] + choice.trials[k].lambda);
        numerator += share * rotated[i];
        denominator += share * loadings[i];
      }
      errors(k, t) = std::pow(numerator / denominator, 2);
    }
  }
  for (Index k = 0; k < errors.rows(); ++k) {
    choice.trials[k].error = mean(errors.row(k));
    choice.trials[k].standard_error = std::sqrt(sample_variance(errors.row(k)) / static_cast<double>(periods));
  }
  const auto best = std::ranges::min(choice.trials, {}, &PenaltyChoice::Trial::error);
  const auto is_close = [&](const auto& trial) {
    return trial.error <= best.error + *best.standard_error + 1e-24 * values.front();
  };
  choice.lambda = std::ranges::find_if(choice.trials, is_close)->lambda;
  return choice;
}

double average_effect(const Study& study, Values weights) {
  const Vector gaps = gaps_of(study.outcomes.front().differences(), weights);
  return mean(Values(gaps).subspan(study.pre_periods)) - (study.spec().demean ? mean(select(gaps, study.fit)) : 0);
}

}  // namespace

// Ben-Michael, Feller and Rothstein (2021): w + C' inverse(CC' + lambda I) g, with C the donors centred per period.
Fit fit_augmented(const Study& study) {
  const Matrix differences = study.outcome_differences(study.fit);
  const Matrix centred = differences.transposed().centred_columns().transposed();
  const SimplexFit simplex = fit_simplex({{&differences}});
  const bool donors_differ = sum(centred.column_norms()) > 1e-13 * sum(differences.column_norms());
  PenaltyChoice penalty{study.spec().lambda.value_or(1)};
  if (!study.spec().lambda && donors_differ) penalty = choose_penalty(differences, centred, simplex.weights);
  const Vector correction = donors_differ
                                ? ridge_regression(centred, gaps_of(differences, simplex.weights), penalty.lambda)
                                : Vector(study.donors.size());

  Augmentation augmentation{.simplex_weights = simplex.weights, .extrapolation = root_mean_square(correction)};
  Vector weights = simplex.weights;
  const double drift = mean(correction);  // zero but for rounding, which a small lambda magnifies
  for (Index j = 0; j < weights.size(); ++j) {
    weights[j] += correction[j] - drift;
    augmentation.negative_weight += std::max(0.0, -weights[j]);
  }
  augmentation.estimated_bias = average_effect(study, simplex.weights) - average_effect(study, weights);
  Fit fit = fixed_fit(study, std::move(weights), study.spec().demean ? equal_time_weights(study) : Vector{});
  fit.penalty = std::move(penalty);
  fit.augmentation = std::move(augmentation);
  warn_if_tied(simplex.unique, fit.warnings);
  return fit;
}

}  // namespace synthctl
