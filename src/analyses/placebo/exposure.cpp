#include "analyses/placebo/exposure.hpp"

namespace synthctl {

Column exposure(const Design& design, const UnitEstimate& unit, const std::vector<UnitEffect>& effects,
                EffectShape shape, Index outcome) {
  const Schedule& schedule = unit.schedule();
  const Indices& periods = schedule.periods;
  const bool is_rebased =
      !design.stages.by_base.empty() && design.spec->outcome[outcome].transform == OutcomeTransform::index;
  Column shares = Column::Zero(std::ssize(periods));
  const auto add = [&](Index member, double weight) {
    const Schedule* truth = effects[member].schedule;
    if (weight == 0 || truth == nullptr) return;
    const double factor = weight * effects[member].size * design.rebasing_factor(member, *truth, schedule, outcome);
    const auto effect_in = [&](Index period) {
      return truth->is_treated_in(period) ? factor * planted_effect(shape, design, *truth, member, period) : 0;
    };
    for (Index t = periods.size(); t-- > 0 && periods[t] >= truth->start;) shares[t] += effect_in(periods[t]);
    // An effect in the base period of an index lowers every value of that index in proportion.
    const double in_base = is_rebased ? effect_in(schedule.base_period()) : 0;
    for (Index t = 0; t < periods.size() && in_base != 0; ++t)
      shares[t] -= in_base * design.panel_for(schedule)->value(member, periods[t], design.outcomes[outcome]) / 100;
  };
  add(unit.treated.unit, 1);
  for (Index j = 0; j < unit.donors.size(); ++j) add(unit.donors[j], -unit.fit.donor_weights[j]);
  if (!unit.fit.time_weights.empty())
    shares.array() -= dot(unit.fit.time_weights, select(values_of(shares), schedule.fit_rows()));
  return shares;
}

}  // namespace synthctl
