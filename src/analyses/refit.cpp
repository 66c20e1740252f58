#include "analyses/refit.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace synthctl {

const UnitEstimate& Baseline::only_unit() const {
  if (!design.has_one_treated()) throw NotApplicable("it is defined for one treated unit. Run it on each unit alone");
  return estimate.units.front();
}

void Baseline::add_interval(std::string name, std::string label, const Interval& range,
                            std::optional<double> centre) const {
  highlights.intervals.push_back({.name = std::move(name),
                                  .label = std::move(label),
                                  .estimate = centre.value_or(estimate.effects().average_effect),
                                  .range = range});
}

void Baseline::require_one_start() const {
  if (design.is_staggered())
    throw NotApplicable("it needs one start and one record for all treated units. Use placebo or standard_error");
}

Refit refit(const Design& study, std::string label, Revision revision,
            const std::function<void(const Design&, Estimate&)>& inspect) {
  Refit result{.label = std::move(label), .estimate = {}, .error = {}};
  try {
    Warnings warnings;
    const Design design = revise(study, std::move(revision), warnings);
    Estimate estimated = estimate(design);
    estimated.warnings.insert(estimated.warnings.begin(), warnings.begin(), warnings.end());
    if (inspect) inspect(design, estimated);
    for (UnitEstimate& unit : estimated.units) unit.fit.cone.reset();  // the cone is large, and no longer needed
    result.estimate = std::move(estimated);
  } catch (const std::runtime_error& error) {
    result.error = without_paths(study, error.what());
  }
  return result;
}

bool placebos_fit_treated_cells(const Design& design) {
  if (design.is_staggered() || design.spec->method->fits_post_periods()) return true;
  const Schedule& schedule = design.schedule();
  const auto is_late = [&](const Indices& periods) { return !periods.empty() && periods.back() >= schedule.start; };
  const auto reads_late = [&](const PredictorPlan& plan) {
    return is_late(plan.main.periods) || (plan.training && is_late(plan.training->periods));
  };
  return is_late(schedule.fit) || is_late(schedule.model_periods) || is_late(schedule.explain_periods) ||
         std::ranges::any_of(schedule.predictors, reads_late);
}

void report_refits(const char* analysis, const std::vector<RefitStatus>& refits, Warnings& warnings,
                   std::optional<Index> count) {
  Names failed;
  Names unproved;
  std::string first_error;
  for (const auto& [label, error, proved] : refits) {
    if (failed.empty()) first_error = error;
    if (!error.empty()) failed.push_back(printable(label));
    if (!proved) unproved.push_back(printable(label));
  }
  if (!failed.empty()) {
    warn(warnings, WarningCode::refit_failed, "{}: {} of {} failed ({}), and {} no part in any count. The first: {}",
         analysis, failed.size(), counted(count.value_or(refits.size()), "refit"), listing(failed),
         failed.size() == 1 ? "takes" : "take", first_error);
  }
  if (!unproved.empty()) {
    warn(warnings, WarningCode::refit_unproved, "{}: {} of {} ended without a proof of the optimum ({}).", analysis,
         unproved.size(), counted(count.value_or(refits.size()), "refit"), listing(unproved));
  }
}

bool at_least(double value, double threshold, double noise) {
  return value >= threshold ||
         (std::isfinite(threshold) && value >= threshold - tolerance::kSameStatistic * std::abs(threshold) - noise);
}

Indices treated_by_value(const Estimate& estimate) {
  Indices order = first_indices(estimate.units.size());
  std::ranges::stable_sort(order, {}, [&](Index k) {
    return std::tie(estimate.units[k].schedule().start, estimate.units[k].path().actual);
  });
  return order;
}

std::vector<TreatedUnit> ever_treated_by_value(const Design& design, const Estimate& estimate) {
  std::vector<TreatedUnit> units;
  for (const Index k : treated_by_value(estimate)) units.push_back(estimate.units[k].treated);
  std::vector<TreatedUnit> others = design.left_out;
  std::ranges::stable_sort(others, {}, [&](const TreatedUnit& each) {
    return std::pair(each.schedule->start, design.outcomes_of(each.unit, each.schedule->periods));
  });
  units.insert(units.end(), others.begin(), others.end());
  return units;
}

Indices donors_by_value(const Design& design, const Estimate& estimate) {
  return sorted_by_value(design, estimate.units[treated_by_value(estimate).front()].treated, design.donors);
}

AttainedLevel attainable_level(double wanted, Index count, const char* analysis, const char* things,
                               Warnings& warnings) {
  const auto size = static_cast<double>(count);
  auto ranks = static_cast<Index>((1 - wanted) * size + tolerance::kSameStatistic);
  if (ranks == 0 && count > 1) {
    ranks = 1;
    warn(warnings, WarningCode::level_not_attainable,
         "{}: {} {} cannot give a level of {:g}%. The highest, which is used, is {:.1f}%.", analysis, count, things,
         100 * wanted, 100 * (1 - 1 / size));
  }
  return {.level = 1 - static_cast<double>(ranks) / size, .rejecting_ranks = ranks};
}

}  // namespace synthctl
