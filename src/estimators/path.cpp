#include "estimators/path.hpp"

#include <cmath>

namespace synthctl {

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
  Vector distances;
  for (Index t = 0; t < study.periods(); ++t) {
    path.synthetic[t] += path.intercept;
    path.gap.push_back(path.actual[t] - path.synthetic[t]);
    path.donor_mean.push_back(mean(block.donors.row(t)));
    distances.push_back(path.donor_mean[t] - path.actual[t]);
  }
  const Values post = Values(path.gap).subspan(study.pre_periods);
  path.effects = {.pre_rmspe = root_mean_square(Values(path.gap).first(study.pre_periods)),
                  .post_rmspe = root_mean_square(post),
                  .average_effect = mean(post),
                  .noise = 1e-10 * root_mean_square(distances) + 1e-12 * root_mean_square(path.actual)};
  return path;
}

FitQuality fit_quality(Values actual, Values gaps) {
  double relative = 0;
  for (Index t = 0; t < actual.size(); ++t) relative += actual[t] == 0 ? kMissing : std::abs(gaps[t] / actual[t]);
  const double total = sample_variance(actual) * static_cast<double>(actual.size() - 1);
  return {total > 0 ? 1 - dot(gaps, gaps) / total : kMissing, 100 * relative / static_cast<double>(actual.size())};
}

}  // namespace synthctl
