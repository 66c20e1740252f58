#include "analyses/interval/removed_gap.hpp"

#include <algorithm>
#include <cmath>

#include "base/portable_math.hpp"
#include "design/revision.hpp"
#include "fit/averages.hpp"

namespace synthctl {
namespace {

// Finds the amounts for one outcome, by rising event time. A donor that is treated later is at an earlier event time,
// so its own amount is known by the time that it is needed.
class GapRemover {
 public:
  GapRemover(const Design& design, const Estimate& estimate, Index outcome)
      : design_(design), estimate_(estimate), outcome_(outcome), residuals_(estimate.units.size()) {
    for (const MeanPoint& point : shown_path(estimate, Clock::event, outcome)) study_gaps_[point.time] = point.gap();
  }

  void add_to(std::vector<RemovedEffect>& effects) {
    const std::vector<TreatedUnit> treated = design_.ever_treated();
    const auto last = static_cast<long>(design_.panel->axis.size() - design_.schedules().front()->start);
    double mean_gap = 0;  // it holds on where no unit has a gap
    for (long event = -static_cast<long>(design_.spec->anticipation.value_or(0)); event < last; ++event) {
      mean_gap = study_gaps_.contains(event) ? study_gaps_.at(event) : continued_gap(event).value_or(mean_gap);
      for (Index k = 0; k < treated.size(); ++k) {
        const auto period = period_at(*treated[k].schedule, event);
        if (!period) continue;
        const double amount = k < estimate_.units.size() ? amount_for(k, *period, mean_gap) : mean_gap;
        amounts_[{treated[k].unit, *period}] = {amount, treated[k].schedule.get()};
        effects.push_back({.unit = treated[k].unit, .period = *period, .outcome = outcome_, .amount = amount});
      }
    }
  }

 private:
  // A cell in a pause keeps the residual of its unit's last treated cell. Without any residual it would be too quiet
  // for a placebo that is treated then.
  double amount_for(Index position, Index period, double mean_gap) {
    const UnitEstimate& unit = estimate_.units[position];
    const bool is_left_out = is_apart(unit.schedule(), period);
    if (!is_left_out && unit.schedule().paused.empty()) return mean_gap;
    const double own = own_gap(unit, period);
    if (!std::isfinite(own)) return mean_gap;
    if (is_left_out) return own - residuals_[position];
    residuals_[position] = own - mean_gap;
    return mean_gap;
  }

  [[nodiscard]] std::optional<Index> period_at(const Schedule& schedule, long event) const {
    const long period = static_cast<long>(schedule.start) + event;
    if (period < 0 || period >= static_cast<long>(design_.panel->axis.size())) return std::nullopt;
    return period;
  }

  // Whether the period comes after the treatment's end, lies in a pause, or is excluded for this start.
  [[nodiscard]] bool is_apart(const Schedule& schedule, Index period) const {
    return (period >= schedule.start && !schedule.is_treated_in(period)) ||
           (std::ranges::binary_search(design_.stages.limits.partly_excluded, period) &&
            !std::ranges::binary_search(schedule.periods, period));
  }

  // It is not finite if the unit or one of its donors has no value there.
  [[nodiscard]] double own_gap(const UnitEstimate& unit, Index period) const {
    const auto value_of = [&](Index each) {
      return design_.panel_for(unit.schedule())->value(each, period, design_.outcomes[outcome_]);
    };
    double gap = value_of(unit.treated.unit) - unit.paths[outcome_].intercept;
    for (const Index j : nonzero_positions(unit.fit.donor_weights)) {
      const auto removed = amounts_.find({unit.donors[j], period});
      double untreated = value_of(unit.donors[j]);
      if (removed != amounts_.end()) {
        const auto& [amount, schedule] = removed->second;
        untreated -= amount * design_.rebasing_factor(unit.donors[j], *schedule, unit.schedule(), outcome_);
      }
      gap -= unit.fit.donor_weights[j] * untreated;
    }
    return gap;
  }

  [[nodiscard]] std::optional<double> continued_gap(long event) const {
    double total = 0;
    double weight = 0;
    for (const UnitEstimate& unit : estimate_.units) {
      const auto period = period_at(unit.schedule(), event);
      const double gap = period && !is_apart(unit.schedule(), *period) ? own_gap(unit, *period) : kMissing;
      if (!std::isfinite(gap)) continue;
      total += unit.treated.weight * gap;
      weight += unit.treated.weight;
    }
    return weight > 0 ? std::optional(total / weight) : std::nullopt;
  }

  const Design& design_;
  const Estimate& estimate_;
  Index outcome_;
  Vector residuals_;                   // for each unit that has pauses, its latest gap less the mean gap
  std::map<long, double> study_gaps_;  // by event time
  std::map<std::pair<Index, Index>, std::pair<double, const Schedule*>>
      amounts_;  // by unit and period, with the unit's schedule
};

// Whether the outcome is a column of the file, or its log, from which `derive` may make predictors such as a lag. It
// must not enter another outcome, which loses a gap of its own.
bool is_source_of_derived(const Spec& spec, const OutcomeSpec& outcome) {
  const auto reads_it = [&](const auto& derived) {
    return find_name(derived.second.variables(), outcome.variable).has_value();
  };
  const auto is_made_of_it = [&](const OutcomeSpec& other) {
    return &other != &outcome && find_name(spec.inputs_of(other.variable), outcome.variable).has_value();
  };
  return std::ranges::any_of(spec.derive, reads_it) && std::ranges::none_of(spec.outcome, is_made_of_it) &&
         outcome.transform != OutcomeTransform::index && !find_name(spec.derive.names(), outcome.variable) &&
         !find_name(spec.fill.names(), outcome.variable);
}

}  // namespace

// Where other variables are derived from an outcome, the gap comes off the values that were read, so that they lose it
// too.
Design without_estimated_gaps(const Design& design, const std::vector<EstimatedPart>& parts) {
  Revision revision;
  std::shared_ptr<Panel> data;
  for (Index outcome = 0; outcome < design.outcomes.size(); ++outcome) {
    const OutcomeSpec& own = design.spec->outcome[outcome];
    std::vector<RemovedEffect> effects;
    for (const EstimatedPart& part : parts) GapRemover(*part.design, *part.estimate, outcome).add_to(effects);
    if (!is_source_of_derived(*design.spec, own)) {
      revision.removed_effects.insert(revision.removed_effects.end(), effects.begin(), effects.end());
      continue;
    }
    if (!data) data = std::make_shared<Panel>(*design.stages.as_read);
    const Index variable = find_name(data->variables, own.variable).value();
    for (const RemovedEffect& effect : effects) {
      double& cell = data->cell(effect.unit, effect.period, variable);
      cell = own.transform ? cell * portable::exp(-effect.amount) : cell - effect.amount;
    }
  }
  revision.data = data;
  Warnings given_for_the_study;
  return revise(design, std::move(revision), given_for_the_study);
}

}  // namespace synthctl
