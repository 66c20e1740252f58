#include <algorithm>
#include <cmath>

#include "analyses/placebo/placebo.hpp"

namespace synthctl {
namespace {

// A unit's squared post-period RMSPE under the effect c is  variance + (mean + slope c)^2.
struct RatioCurve {
  RatioCurve(const UnitEstimate& unit, double gap_per_effect) : effects(unit.path().effects), slope(gap_per_effect) {
    const Values gaps = Values(unit.path().gap).subspan(unit.schedule().pre_periods());
    variance = sample_variance(gaps) * (1 - 1 / static_cast<double>(gaps.size()));
  }

  Effects effects;
  double slope;
  double variance;

  [[nodiscard]] double at(double effect) const {
    return effects.standardise(std::sqrt(variance + std::pow(effects.average_effect + slope * effect, 2)));
  }
};

// Where two curves cross: the roots of a quadratic.
void add_crossings(const RatioCurve& first, const RatioCurve& second, Vector& crossings) {
  if (first.effects.fits_perfectly() || second.effects.fits_perfectly()) return;
  double square = 0;
  double half_linear = 0;
  double constant = 0;
  for (const RatioCurve* curve : {&first, &second}) {
    const double factor = (curve == &first ? 1 : -1) / std::pow(curve->effects.pre_rmspe, 2);
    square += factor * curve->slope * curve->slope;
    half_linear += factor * curve->slope * curve->effects.average_effect;
    constant += factor * std::pow(curve->effects.post_rmspe, 2);
  }
  const double discriminant = half_linear * half_linear - square * constant;
  if (discriminant < 0) return;
  const double larger = -(half_linear + std::copysign(std::sqrt(discriminant), half_linear));
  for (const double root : {larger / square, constant / larger}) {
    if (std::isfinite(root)) crossings.push_back(root);
  }
}

}  // namespace

ConfidenceSet invert_placebo_test(const UnitEstimate& treated, const std::vector<const PlaceboRun*>& placebos,
                                  double level, Warnings& warnings) {
  const AttainedLevel attained = attainable_level(level, placebos.size() + 1, "placebo", "units", warnings);
  const RatioCurve own(treated, -1);
  std::vector<RatioCurve> curves;
  Vector ends{own.effects.average_effect};
  for (const PlaceboRun* placebo : placebos) {
    const UnitEstimate& fitted = placebo->fitted();
    const auto as_donor =
        static_cast<Index>(std::ranges::find(fitted.donors, treated.treated.unit) - fitted.donors.begin());
    curves.emplace_back(fitted, as_donor < fitted.donors.size() ? fitted.fit.donor_weights[as_donor] : 0);
    add_crossings(own, curves.back(), ends);
  }
  std::ranges::sort(ends);
  const auto accepts = [&](double effect) {
    const double ratio = own.at(effect);
    const auto above =
        std::ranges::count_if(curves, [&](const RatioCurve& curve) { return at_least(curve.at(effect), ratio); });
    return 1 + static_cast<Index>(above) > attained.rejecting_ranks;
  };

  ConfidenceSet result{attained.level, {}};
  const auto add = [&](double lower, double upper) {
    if (!result.intervals.empty() && result.intervals.back().upper >= lower) {
      result.intervals.back().upper = upper;
    } else {
      result.intervals.push_back({lower, upper});
    }
  };
  // The rank is constant between crossings.
  const double beyond = ends.back() - ends.front() + own.effects.post_rmspe + 1000 * own.effects.noise;
  if (accepts(ends.front() - beyond)) add(-kInfinity, ends.front());
  for (Index k = 0; k < ends.size(); ++k) {
    if (ends[k] == own.effects.average_effect && accepts(ends[k])) add(ends[k], ends[k]);
    if (k + 1 < ends.size() && accepts((ends[k] + ends[k + 1]) / 2)) add(ends[k], ends[k + 1]);
  }
  if (accepts(ends.back() + beyond)) add(ends.back(), kInfinity);
  if (result.intervals.empty()) {
    warn(warnings, "confidence_set_empty",
         "placebo: the test rejects every constant effect, so the effect is not constant over time.");
  } else if (std::isinf(result.intervals.front().lower) || std::isinf(result.intervals.back().upper)) {
    warn(warnings, "confidence_set_unbounded",
         "placebo: the confidence set is unbounded (null ends): the test rejects no effect however large, as some "
         "placebos would follow it. \"include_treated\": false may bound it.");
  }
  return result;
}

}  // namespace synthctl
