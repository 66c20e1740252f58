// The confidence set for a constant effect, by inverting the placebo test (Firpo and Possebom 2018).
#include <algorithm>
#include <cmath>
#include <utility>

#include "analyses/placebo/placebo.hpp"

namespace synthctl {
namespace {

// The effects c at which two curves have the same ratio. Each squared ratio is (variance + (offset + slope c)^2) /
// pre_rmspe^2, so these are the roots of a quadratic in c.
Vector crossings(const RatioCurve& first, const RatioCurve& second) {
  if (first.effects.fits_perfectly() || second.effects.fits_perfectly()) return {};
  double square = 0;
  double half_linear = 0;
  double constant = 0;
  for (const RatioCurve* curve : {&first, &second}) {
    const double factor = (curve == &first ? 1 : -1) / (curve->effects.pre_rmspe * curve->effects.pre_rmspe);
    square += factor * curve->slope * curve->slope;
    half_linear += factor * curve->slope * curve->offset;
    constant += factor * (curve->variance + curve->offset * curve->offset);
  }
  const double discriminant = half_linear * half_linear - square * constant;
  if (discriminant < 0) return {};
  const double larger = -(half_linear + std::copysign(std::sqrt(discriminant), half_linear));
  Vector roots{larger / square, constant / larger};
  std::erase_if(roots, [](double root) { return !std::isfinite(root); });
  return roots;
}

bool is_as_extreme(const RatioCurve& placebo, const RatioCurve& own, double effect) {
  return at_least(placebo.at(effect), own.at(effect));
}

}  // namespace

double RatioCurve::at(double effect) const {
  const double mean_gap = offset + slope * effect;
  return effects.standardise(std::sqrt(variance + mean_gap * mean_gap));
}

ConfidenceSet invert_ratio_test(const RatioCurve& own, const std::vector<RatioCurve>& placebos, double level,
                                Warnings& warnings) {
  if (placebos.empty()) return {.level = 0, .intervals = {{-kInfinity, kInfinity}}};
  const AttainedLevel attained = attainable_level(level, placebos.size() + 1, "placebo", "units", warnings);
  // The rank changes only where a placebo's curve crosses the treated one's, so one sweep finds it everywhere.
  const double centre = -own.offset / own.slope;
  std::map<double, long> changes{{centre, 0}, {-kInfinity, 1}};
  long at_centre = 1;
  for (const RatioCurve& placebo : placebos) {
    Vector ends = crossings(own, placebo);
    ends.push_back(centre);
    std::ranges::sort(ends);
    const double beyond = ends.back() - ends.front() + own.effects.post_rmspe + 1000 * own.effects.noise;
    long before = is_as_extreme(placebo, own, ends.front() - beyond) ? 1 : 0;
    changes[-kInfinity] += before;
    for (Index k = 0; k < ends.size(); ++k) {
      const double probe = k + 1 < ends.size() ? (ends[k] + ends[k + 1]) / 2 : ends[k] + beyond;
      const long after = is_as_extreme(placebo, own, probe) ? 1 : 0;
      changes[ends[k]] += after - std::exchange(before, after);
    }
    at_centre += is_as_extreme(placebo, own, centre) ? 1 : 0;
  }
  ConfidenceSet result{.level = attained.level, .intervals = {}};
  const auto add_if_accepted = [&](long rank, double lower, double upper) {
    if (rank <= static_cast<long>(attained.rejecting_ranks)) return;
    if (result.intervals.empty() || result.intervals.back().upper < lower) result.intervals.push_back({lower, upper});
    result.intervals.back().upper = upper;
  };
  long rank = 0;
  for (auto change = changes.begin(); change != changes.end(); ++change) {
    if (change->first == centre) add_if_accepted(at_centre, centre, centre);
    rank += change->second;
    double end = kInfinity;
    if (std::next(change) != changes.end()) end = std::next(change)->first;
    add_if_accepted(rank, change->first, end);
  }
  return result;
}

ConfidenceSet spliced(const ConfidenceSet& below, const ConfidenceSet& above, double border) {
  ConfidenceSet result{.level = std::min(below.level, above.level), .intervals = {}};
  for (const Interval& part : below.intervals) {
    if (part.lower <= border) result.intervals.push_back({part.lower, std::min(part.upper, border)});
  }
  for (const Interval& part : above.intervals) {
    if (part.upper < border) continue;
    const double lower = std::max(part.lower, border);
    if (result.intervals.empty() || result.intervals.back().upper < lower)
      result.intervals.push_back({lower, part.upper});
    result.intervals.back().upper = part.upper;
  }
  return result;
}

void warn_of_shape(const ConfidenceSet& set, Index perfect_fits, Index placebos, const PlaceboOptions& options,
                   Warnings& warnings) {
  if (placebos == 0) return;
  if (set.intervals.empty()) {
    warn(warnings, WarningCode::confidence_set_empty,
         "placebo: the test rejects every constant effect, so the effect is not constant over time.");
  } else if (std::isinf(set.intervals.front().lower) || std::isinf(set.intervals.back().upper)) {
    const bool are_outranked = at_least(rank_share(perfect_fits, placebos), 1 - set.level);
    warn(warnings, WarningCode::confidence_set_unbounded,
         "placebo: the confidence set is unbounded (null ends): the test rejects no effect however large, as some "
         "placebos {}",
         are_outranked || !options.includes_treated() ? "fit perfectly before the start, and so outrank any."
                                                      : "would follow it. \"include_treated\": false may bound it.");
  }
}

bool ConfidenceSet::contains(double effect) const {
  return std::ranges::any_of(intervals,
                             [&](const Interval& part) { return part.lower <= effect && effect <= part.upper; });
}

Interval ConfidenceSet::hull() const {
  return intervals.empty() ? Interval{} : Interval{.lower = intervals.front().lower, .upper = intervals.back().upper};
}

void highlight_confidence_set(const ConfidenceSet& set, const Baseline& baseline) {
  if (set.level == 0) return;
  baseline.add_interval("placebo", level_text(set.level) + " from the placebo test, if constant", set.hull());
  baseline.highlights.lead_with_last_interval();  // a batch shows the leading interval beside this test's p-value
}

Json present_confidence_set(const ConfidenceSet& set, Section& section) {
  Json intervals = Json::array();
  Names texts;
  for (const Interval& interval : set.intervals) {
    intervals.push_back(to_json(interval));
    texts.push_back(range_text(interval));
  }
  // With many placebos, the set breaks into many small pieces near its ends, so the text gives only its hull.
  if (texts.size() > 3) {
    const bool lacks_zero = !set.hull().excludes_zero() && !set.contains(0);
    texts = {fmt::format("{}, in {} pieces{}", range_text(set.hull()), texts.size(),
                         lacks_zero ? " that leave out zero" : "")};
  }
  if (set.level > 0) {
    section.say(fmt::format(
        "{} confidence set for a constant effect: {}.{}", level_text(set.level),
        texts.empty() ? "empty" : join(texts, "; or "),
        set.is_approximate ? " It is approximate, as the placebos' weights would change with the effect." : ""));
  }
  return {{"level", set.level}, {"intervals", intervals}, {"approximate", set.is_approximate}};
}

}  // namespace synthctl
