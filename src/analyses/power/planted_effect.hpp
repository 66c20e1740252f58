#pragma once

#include "analyses/refit.hpp"

/// The power analysis plants effects of many sizes in one study. Each test is made once, and then says what its p-value
/// would have been with an effect of any size added to the treated cells.
namespace synthctl {

/// How an effect of size 1 changes a treated cell.
enum class EffectShape : std::uint8_t {
  constant,      ///< it adds 1
  proportional,  ///< it adds the cell's own value
};

/// By how much an effect of size 1 changes this cell of the first outcome, for a unit that has this schedule.
inline double planted_effect(EffectShape shape, const Design& design, const Schedule& schedule, Index unit,
                             Index period) {
  if (shape == EffectShape::constant) return 1;
  return design.stages.by_base.empty() ? design.observed(unit, period)
                                       : design.panel_for(schedule)->value(unit, period, design.outcomes.front());
}

/// By how much an effect of size 1 changes the treated units' weighted mean, in each period from their common start on.
inline Vector mean_planted_effects(EffectShape shape, const Design& design) {
  const Schedule& schedule = design.schedule();
  Vector effects(schedule.post_periods());
  for (const TreatedUnit& treated : design.treated) {
    for (Index k = 0; k < effects.size(); ++k)
      effects[k] += treated.weight *
                    planted_effect(shape, design, schedule, treated.unit, schedule.periods[schedule.pre_periods() + k]);
  }
  return effects;
}

/// A test that has been set up for one window, and gives its p-value for any added effect.
struct PreparedTest {
  std::function<double(double effect)> p_value;
  double least_p_value = 0;  ///< the smallest p-value that the test can give
  bool proved = true;        ///< whether all its fits were proved optimal
};

/// These set up the three tests, and may throw NotApplicable. `baseline.own` must hold the options of that test.
PreparedTest prepare_placebo_test(const Baseline& baseline, EffectShape shape);
PreparedTest prepare_conformal_test(const Baseline& baseline, EffectShape shape);
PreparedTest prepare_t_test(const Baseline& baseline, EffectShape shape);

}  // namespace synthctl
