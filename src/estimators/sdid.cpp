#include <algorithm>
#include <cmath>

#include "estimators/shared.hpp"
#include "numerics/least_norm.hpp"

namespace synthctl {
namespace {

double noise_variance(const Matrix& donors) {
  Vector changes;
  for (Index t = 1; t < donors.rows(); ++t) {
    for (Index j = 0; j < donors.columns(); ++j) changes.push_back(donors(t, j) - donors(t - 1, j));
  }
  return sample_variance(changes);
}

// A free intercept is the same as centring each column.
Vector ridge_weights(const Matrix& differences, double ridge) {
  return simplex_ridge(differences.centred_columns(), ridge);
}

// Replaces the treated unit by the weighted mean of all that start with it, and returns how many they are.
double average_cohort(const Study& study, Block& before) {
  const Schedule& schedule = *study.treated.schedule;
  double count = 0;
  double total_weight = 0;
  Vector total(before.treated.size());
  for (const TreatedUnit& member : study.design->treated) {
    if (member.schedule != study.treated.schedule) continue;
    ++count;
    total_weight += member.weight;
    for (Index i = 0; i < total.size(); ++i) {
      total[i] +=
          member.weight * study.design->panel->value(member.unit, schedule.fit[i], study.design->outcomes.front());
    }
  }
  for (Index i = 0; count > 1 && i < total.size(); ++i) before.treated[i] = total[i] / total_weight;
  return count;
}

}  // namespace

// Arkhangelsky, Athey, Hirshberg, Imbens and Wager (2021), algorithm 1.
Fit fit_sdid(const Study& study) {
  const Block& outcome = study.outcomes.front();
  Block before = outcome.select_rows(study.fit);
  const double treated_units = average_cohort(study, before);
  const auto post_periods = static_cast<double>(study.periods() - study.pre_periods);
  const double noise = noise_variance(before.donors);
  const double unit_ridge = std::sqrt(treated_units * post_periods) * noise * static_cast<double>(study.fit.size());

  Vector is_post(study.periods(), 1 / post_periods);
  std::fill_n(is_post.begin(), study.pre_periods, 0.0);
  const Block by_donor{outcome.donors.transposed_times(is_post), before.donors.transposed()};
  const double time_ridge = 1e-12 * noise * static_cast<double>(study.donors.size());
  return fixed_fit(study, ridge_weights(before.differences(), unit_ridge),
                   ridge_weights(by_donor.differences(), time_ridge));
}

}  // namespace synthctl
