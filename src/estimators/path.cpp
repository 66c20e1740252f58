#include "estimators/path.hpp"

#include <cmath>

namespace synthctl {

// It grows with the terms that cancel in a gap, and with the level. A donor without weight adds none, however large.
double rounding_in_gaps(const Block& outcome, Values donor_weights) {
  Vector terms(outcome.treated.size());
  for (const Index j : nonzero_positions(donor_weights)) {
    for (Index t = 0; t < terms.size(); ++t) {
      terms[t] += std::abs(donor_weights[j] * (outcome.donors(t, j) - outcome.treated[t]));
    }
  }
  return 1e-10 * root_mean_square(terms) + 1e-12 * root_mean_square(outcome.treated);
}

std::optional<double> Effects::ratio() const {
  return fits_perfectly() ? std::nullopt : std::optional(post_rmspe / pre_rmspe);
}

double Effects::standardise(double size) const {
  if (!fits_perfectly()) return size / pre_rmspe;
  return std::abs(size) <= noise ? 0 : std::copysign(kInfinity, size);
}

Path make_path(const Study& study, Index outcome, Values donor_weights, Values time_weights) {
  const Block& block = study.outcomes[outcome];
  Path path{.actual = block.treated,
            .synthetic = block.donors.times(donor_weights),
            .gap = {},
            .donor_mean = {},
            .effects = {}};
  for (Index i = 0; i < time_weights.size(); ++i) {
    path.intercept += time_weights[i] * (path.actual[study.fit[i]] - path.synthetic[study.fit[i]]);
  }
  for (Index t = 0; t < study.periods(); ++t) {
    path.synthetic[t] += path.intercept;
    path.gap.push_back(path.actual[t] - path.synthetic[t]);
    path.donor_mean.push_back(mean(block.donors.row(t)));
  }
  const Values post = Values(path.gap).subspan(study.pre_periods);
  path.effects = {.pre_rmspe = root_mean_square(Values(path.gap).first(study.pre_periods)),
                  .post_rmspe = root_mean_square(post),
                  .average_effect = mean(post),
                  .noise = rounding_in_gaps(block, donor_weights)};
  return path;
}

FitQuality fit_quality(Values actual, Values gaps) {
  double relative = 0;
  for (Index t = 0; t < actual.size(); ++t) relative += actual[t] == 0 ? kMissing : std::abs(gaps[t] / actual[t]);
  const double total = sample_variance(actual) * static_cast<double>(actual.size() - 1);
  return {total > 0 ? 1 - dot(gaps, gaps) / total : kMissing, 100 * relative / static_cast<double>(actual.size())};
}

}  // namespace synthctl
