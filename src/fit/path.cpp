#include "fit/path.hpp"

#include <cmath>

namespace synthctl {

namespace {

// The rounding error of a gap. It grows with the terms that cancel in the gap, and with the outcome's level. A donor
// without weight adds nothing to it, however large that donor is.
double rounding_in_gaps(const Block& outcome, Values donor_weights) {
  Column terms = Column::Zero(outcome.treated.size());
  for (const Index j : nonzero_positions(donor_weights)) {
    terms += (donor_weights[j] * (outcome.donors.col(j) - outcome.treated)).cwiseAbs();
  }
  return tolerance::kNoWeight * root_mean_square(values_of(terms)) +
         tolerance::kLevel * root_mean_square(values_of(outcome.treated));
}

std::vector<PathPoint> anticipated_points(const Study& study, Index outcome, Values donor_weights, double intercept) {
  std::vector<PathPoint> points;
  for (const Index period : study.treated.schedule->anticipated) {
    const auto value_of = [&](Index unit) {
      return study.design->panel->value(unit, period, study.design->outcomes[outcome]);
    };
    Vector present;
    double synthetic = intercept;
    for (const Index donor : study.pool) {
      if (std::isfinite(value_of(donor))) present.push_back(value_of(donor));
    }
    for (const Index j : nonzero_positions(donor_weights)) synthetic += donor_weights[j] * value_of(study.donors[j]);
    if (std::isfinite(synthetic + value_of(study.treated.unit)))
      points.push_back({.period = period,
                        .actual = value_of(study.treated.unit),
                        .synthetic = synthetic,
                        .donor_mean = mean(present)});
  }
  return points;
}

}  // namespace

std::optional<double> Effects::ratio() const {
  return fits_perfectly() ? std::nullopt : std::optional(post_rmspe / pre_rmspe);
}

double Effects::standardise(double size) const {
  if (!fits_perfectly()) return size / pre_rmspe;
  return std::abs(size) <= noise ? 0 : std::copysign(kInfinity, size);
}

Path make_path(const Study& study, Index outcome, Values donor_weights, Values time_weights) {
  const Block& block = study.outcomes[outcome];
  Column synthetic = times_sparse(block.donors, donor_weights);
  const double intercept =
      time_weights.empty() ? 0 : dot(time_weights, select(to_vector(block.treated - synthetic), study.fit));
  synthetic.array() += intercept;
  const Column donor_mean =
      (study.pool_totals.size() > 0 ? study.pool_totals
                                    : times_sparse(block.donors, Vector(study.donors.size(), 1.0))) /
      static_cast<double>(study.pool.size());
  Path path{.actual = to_vector(block.treated),
            .synthetic = to_vector(synthetic),
            .gap = to_vector(block.treated - synthetic),
            .donor_mean = to_vector(donor_mean),
            .intercept = intercept,
            .effects = {}};
  const Values post = Values(path.gap).subspan(study.pre_periods);
  path.effects = {.pre_rmspe = root_mean_square(Values(path.gap).first(study.pre_periods)),
                  .post_rmspe = root_mean_square(post),
                  .average_effect = mean(post),
                  .noise = rounding_in_gaps(block, donor_weights)};
  path.anticipated = anticipated_points(study, outcome, donor_weights, intercept);
  return path;
}

FitQuality fit_quality(Values actual, Values gaps) {
  double relative = 0;
  for (Index t = 0; t < actual.size(); ++t) relative += actual[t] == 0 ? kMissing : std::abs(gaps[t] / actual[t]);
  const double total = sample_variance(actual) * static_cast<double>(actual.size() - 1);
  return {.r_squared = total > 0 ? 1 - dot(gaps, gaps) / total : kMissing,
          .mape = 100 * relative / static_cast<double>(actual.size())};
}

}  // namespace synthctl
