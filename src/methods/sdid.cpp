// The method sdid: synthetic difference in differences (Arkhangelsky, Athey, Hirshberg, Imbens and Wager 2021,
// algorithm 1). Let s^2 be the variance of the donors' first differences. The unit weights have the ridge penalty
// sqrt(N_treated T_post) s^2 T_pre, and the time weights (1e-6 s)^2 J.
#include <cmath>

#include "design/donor_rules.hpp"
#include "methods/problems.hpp"
#include "numerics/least_norm.hpp"

namespace synthctl {
namespace {

// The factor of the time weights' penalty. It is just large enough to make those weights unique.
constexpr double kTimeRidge = 1e-12;

// The simplex weights that fit the block with a ridge penalty and a free intercept. Centring each column accounts for
// the intercept.
Vector ridge_weights(const Block& block, double ridge) {
  return simplex_ridge(to_matrix(centred(block.differences())), ridge);
}

// Replaces the treated outcome in `before` by the weighted mean over the unit's cohort, and returns the cohort's size.
double average_cohort(const Study& study, Block& before) {
  double count = 0;
  double total_weight = 0;
  Column total = Column::Zero(before.treated.size());
  for (const TreatedUnit& member : study.design->treated) {
    if (!are_one_cohort(*study.design, member, study.treated)) continue;
    ++count;
    total_weight += member.weight;
    total +=
        member.weight * column(study.design->outcomes_of(member.unit, member.schedule->fit, study.fitted_outcome()));
  }
  if (count > 1) before.treated = total / total_weight;
  return count;
}

Fit fit_sdid(const Study& study) {
  const Block& outcome = study.outcomes[study.fitted_outcome()];
  Block before = outcome.select_rows(study.fit);
  const double treated_units = average_cohort(study, before);
  const auto steps = before.donors.rows() - 1;
  const Dense changes = before.donors.bottomRows(steps) - before.donors.topRows(steps);
  const double noise = sample_variance({changes.data(), static_cast<Index>(changes.size())});

  // Without post-periods there is nothing for time weights to match, so they are equal.
  if (!study.design->has_begun()) {
    return fixed_fit(study,
                     ridge_weights(before, std::sqrt(treated_units) * noise * static_cast<double>(study.fit.size())),
                     equal_time_weights(study));
  }
  const auto post_periods = static_cast<double>(study.periods() - study.pre_periods);
  const double unit_ridge = std::sqrt(treated_units * post_periods) * noise * static_cast<double>(study.fit.size());
  // The time weights solve the same kind of problem with units and periods exchanged: each donor's post-period mean is
  // fitted by that donor's outcomes in the fit period.
  const Block by_donor{
      .treated = outcome.donors.bottomRows(study.periods() - study.pre_periods).colwise().mean().transpose(),
      .donors = before.donors.transpose()};
  const double time_ridge = kTimeRidge * noise * static_cast<double>(study.donors.size());
  return fixed_fit(study, ridge_weights(before, unit_ridge), ridge_weights(by_donor, time_ridge));
}

}  // namespace

extern const MethodInfo kSdid{.name = "sdid",
                              .title = "Synthetic difference in differences",
                              .criterion = Criterion::unit_and_time,
                              .fit = fit_sdid,
                              .sharing = Sharing::cohort,
                              .companion = Companion::standard_error,
                              .uses_predictors_with = R"("covariates", or "method": "standard",)"};

}  // namespace synthctl
