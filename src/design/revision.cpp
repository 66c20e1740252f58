#include "design/revision.hpp"

#include <algorithm>

#include "design/bind.hpp"
#include "design/covariates.hpp"
#include "design/donor_rules.hpp"
#include "design/revised_spec.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

std::shared_ptr<const Spec> changed_copy(const Spec& spec, const std::function<void(Spec&)>& change) {
  const auto copy = std::make_shared<Spec>(spec);
  change(*copy);
  return copy;
}

// Whether the study's schedules and prepared values are those that binding the revised spec would give.
bool keeps_schedules_and_values(const Design& study, const Revision& revision) {
  if (revision.earlier > 0 || !revision.held_out.empty() || revision.change_design_keys || revision.data) return false;
  if (!revision.removed_effects.empty() && !study.stages.by_base.empty()) return false;
  if (!revision.roles) return true;
  return std::ranges::none_of(revision.roles->treated,
                              [&](const TreatedUnit& each) { return study.stages.would_change_fill(each.span()); });
}

// Repeats only the stages that come after the schedules: the weights, the donor rules and the covariates.
Design revise_in_place(Design design, Revision revision) {
  design.is_refit = true;
  Warnings given_for_the_study;
  if (revision.change_method_keys) {
    design.spec = changed_copy(*design.spec, revision.change_method_keys);
    design.movable_spec = changed_copy(*design.movable_spec, revision.change_method_keys);
  }
  if (!revision.removed_effects.empty()) remove_effects(design, revision.removed_effects, EffectsOn::outcomes);
  if (revision.roles) {
    design.treated = std::move(revision.roles->treated);
    design.donors = std::move(revision.roles->donors);
    design.barred = std::move(revision.roles->barred);
    design.left_out.clear();
    design.incomplete_donors.clear();
    for (const TreatedUnit& each : design.treated) design.stages.limits.treated.push_back(each.span());
    weigh_treated_units(design);
    apply_donor_rules(design, given_for_the_study);
  }
  if (revision.roles || !revision.removed_effects.empty()) project_out_covariates(design, given_for_the_study);
  return design;
}

Assignment revised_assignment(const Design& study, const Revision& revision) {
  Roles roles = revision.roles.value_or(roles_in(study));
  if (!revision.roles) {
    roles.donors.insert(roles.donors.end(), study.incomplete_donors.begin(), study.incomplete_donors.end());
    std::ranges::sort(roles.donors);
  }
  Assignment units{.treated = {},
                   .donors = std::move(roles.donors),
                   .barred = std::move(roles.barred),
                   .set_aside = {},
                   .length = revision.length};
  for (const auto& [unit, schedule, weight] : roles.treated) {
    Assignment::Treatment treatment{.unit = unit,
                                    .start = schedule->start,
                                    .end = schedule->end,
                                    .paused = schedule->paused,
                                    .holes = schedule->holes,
                                    .limits = schedule->limits,
                                    .weight = weight};
    if (revision.earlier > 0) {
      if (revision.earlier >= schedule->start) fail("the start would move before the data. Choose a later one.");
      treatment.start -= revision.earlier;
      treatment.end = kNever;
      treatment.paused.clear();
      treatment.limits.until = std::min(treatment.limits.until, schedule->first_affected);
    }
    units.treated.push_back(treatment);
  }
  std::ranges::stable_sort(units.treated, {}, &Assignment::Treatment::unit);
  return units;
}

// A method that searches for predictor weights cannot do without predictors, and neither can a fold that compares
// with the study's own fit.
void report_lost_predictors(const Design& design, const Revision& revision, const Names& lost, Warnings& warnings) {
  if (lost.empty()) return;
  if (revision.earlier == 0) {
    if (design.spec->predictors.empty() && design.spec->matches_predictors())
      fail("no predictor has data outside those periods.");
    return;
  }
  Names quoted;
  for (const std::string& name : lost) quoted.push_back(in_quotes(name));
  const std::string message = fmt::format(
      "Moved back to a start in {}, some units have no data for {}. A predictor's \"in_time\" can keep its period or "
      "set another.",
      design.panel->axis.label(design.schedules().front()->start), listing(quoted, 30));
  if (design.spec->predictors.empty() && design.spec->method->searches()) fail("{}", message);
  warn(warnings, WarningCode::predictor_dropped, "{} The refit goes without.", message);
}

// Binds the revised spec from the beginning.
Design revise_by_binding(const Design& study, const Revision& revision, Warnings& warnings) {
  Assignment units = revised_assignment(study, revision);
  const bool changes_periods = revision.earlier > 0 || !revision.held_out.empty();
  Spec spec = changes_periods ? *study.movable_spec : *study.spec;
  spec.donors.include.reset();  // `units` already lists the donors
  if (revision.change_method_keys) revision.change_method_keys(spec);
  if (revision.change_design_keys) revision.change_design_keys(spec);
  // Under `not_yet_treated` the horizon also decides who is a donor, so it stays.
  if (revision.length && !spec.donors.not_yet_treated) spec.horizon.reset();
  Names lost;
  if (revision.earlier > 0) lost = move_periods_back(spec, study, revision.earlier);
  if (!revision.held_out.empty()) lost = hold_out_periods(spec, study, revision.held_out);

  PanelStages stages = study.stages;
  if (revision.data) {
    stages.as_read = revision.data;
    stages.prepared = nullptr;
  }
  Rebound rebound = bind_refit(std::move(spec), std::move(units), std::move(stages), revision.preparation);
  if (!changes_periods && !revision.change_design_keys && !revision.change_method_keys)
    rebound.design.movable_spec = study.movable_spec;
  lost.insert(lost.end(), rebound.lost_predictors.begin(), rebound.lost_predictors.end());
  report_lost_predictors(rebound.design, revision, lost, warnings);
  merge_warnings(warnings, rebound.warnings);
  if (const Indices dropped = without(rebound.design.incomplete_donors, study.incomplete_donors); !dropped.empty()) {
    warn(warnings, WarningCode::donor_dropped, "The refit goes without {}, for lack of data in its periods.",
         listing(study.unit_names(dropped)));
  }
  return std::move(rebound.design);
}

// Where indices have several base periods, an effect is in points of its unit's own index. It comes off the level, so
// that it is gone under every base.
void express_as_levels(const Design& study, std::vector<RemovedEffect>& effects) {
  std::map<Index, Index> bases;
  for (const TreatedUnit& each : study.ever_treated()) bases[each.unit] = each.schedule->base_period();
  const Panel& panel = *study.panel;
  for (RemovedEffect& effect : effects) {
    effect.is_level = true;
    if (study.spec->outcome[effect.outcome].transform != OutcomeTransform::index) continue;
    const Index base = bases.contains(effect.unit) ? bases.at(effect.unit) : study.schedule().base_period();
    effect.amount *= panel.value(effect.unit, base, panel.untransformed.at(study.outcomes[effect.outcome])) / 100;
  }
}

}  // namespace

Roles roles_in(const Design& design) {
  return {.treated = design.ever_treated(), .donors = design.donors, .barred = design.barred};
}

Roles donor_as_treated(const Design& design, Index unit, std::shared_ptr<const Schedule> schedule) {
  Roles roles{.treated = {{.unit = unit, .schedule = std::move(schedule)}}, .donors = design.donors};
  std::erase(roles.donors, unit);
  return roles;
}

Roles swapped_with_treated(const Design& design, Index unit) {
  const TreatedUnit& treated = design.treated.front();
  Roles roles = donor_as_treated(design, unit, treated.schedule);
  roles.donors.insert(std::ranges::lower_bound(roles.donors, treated.unit), treated.unit);
  return roles;
}

Roles without_donor(const Design& design, Index unit) {
  Roles roles = roles_in(design);
  std::erase(roles.donors, unit);
  roles.barred.push_back(unit);
  return roles;
}

std::string without_paths(const Design& study, std::string message) {
  for (const std::string& file : {study.panel->source, study.spec->source}) {
    const std::string prefix = file + ": ";
    for (auto at = message.find(prefix); !file.empty() && at != std::string::npos; at = message.find(prefix, at))
      message.erase(at, prefix.size());
  }
  return message;
}

Design revise(const Design& study, Revision revision, Warnings& warnings) {
  Design base = study;
  // The removed effects are kept with the stages, so that a later binding, as in a method's tuning, removes them too.
  if (!revision.removed_effects.empty()) {
    if (!study.stages.by_base.empty()) express_as_levels(study, revision.removed_effects);
    auto all = study.stages.removed_effects ? *study.stages.removed_effects : std::vector<RemovedEffect>{};
    all.insert(all.end(), revision.removed_effects.begin(), revision.removed_effects.end());
    base.stages.removed_effects = std::make_shared<const std::vector<RemovedEffect>>(std::move(all));
  }
  if (keeps_schedules_and_values(study, revision)) return revise_in_place(std::move(base), std::move(revision));
  return revise_by_binding(base, revision, warnings);
}

}  // namespace synthctl
