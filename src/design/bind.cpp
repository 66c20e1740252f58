#include "design/bind.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "design/cohorts.hpp"
#include "design/covariates.hpp"
#include "design/data_check.hpp"
#include "design/data_warnings.hpp"
#include "design/donor_rules.hpp"
#include "design/schedules.hpp"
#include "design/short_records.hpp"
#include "design/treated_periods.hpp"
#include "design/unit_columns.hpp"
#include "preparation/coming_starts.hpp"
#include "preparation/dummies.hpp"
#include "preparation/transforms.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

void add_treated_spans(const Spec& spec, const std::vector<Assignment::Treatment>& treatments, CellLimits& limits) {
  for (const Assignment::Treatment& each : treatments) {
    const Index first_affected = each.start - std::min(each.start, spec.anticipation.value_or(0));
    limits.treated.push_back({.unit = each.unit,
                              .first_affected = first_affected,
                              .start = each.start,
                              .end = each.end,
                              .paused = each.paused});
  }
}

// Finds the periods that `period.exclude` leaves out. An absolute exclusion holds for all starts. A relative one may
// name a period for only some of the starts, and that period is then partly excluded.
void find_exclusions(const Spec& spec, const Assignment& units, const TimeAxis& axis, CellLimits& limits) {
  limits.excluded.clear();
  limits.partly_excluded.clear();
  if (!spec.period || spec.period->exclude.empty()) return;
  std::set<Index> starts;
  for (const Assignment::Treatment& each : units.treated) starts.insert(spec.period->relative ? each.start : 0);
  std::map<Index, Index> counts;
  for (const Index start : starts) {
    for (const Index period : excluded_periods(*spec.period, axis, start, "period")) ++counts[period];
  }
  for (const auto& [period, count] : counts)
    (count == starts.size() ? limits.excluded : limits.partly_excluded).push_back(period);
}

// The stages of binding that a run and a refit share. The units are assigned already.
class Binder {
 public:
  Binder(Spec spec, Assignment units, PanelStages stages, bool is_refit, Warnings& warnings)
      : spec_(std::make_shared<Spec>(std::move(spec))), units_(std::move(units)), warnings_(warnings) {
    design_.spec = spec_;
    design_.stages = std::move(stages);
    design_.is_refit = is_refit;
  }

  Rebound bind(Preparation preparation) {
    prepare_values(preparation);
    find_variables();
    if (set_aside_short_records(design_, units_, warnings_))
      prepare_values(preparation);  // exclusions follow the starts
    if (!design_.is_refit) expand_dummies(*spec_, *design_.panel, units_.all_units(), warnings_);
    find_observed_periods();
    fill_in_period();
    if (fill_in_horizon()) set_aside_short_records(design_, units_, warnings_);

    std::vector<Cohort> cohorts = find_cohorts(design_, units_, observed_, warnings_);
    units_.has_uneven_records = cohorts.size() > 1;
    const auto removed = design_.stages.removed_effects;
    if (removed) remove_effects(design_, *removed, EffectsOn::levels);
    make_indices(cohorts);
    if (removed) remove_effects(design_, *removed, EffectsOn::outcomes);
    Names lost = plan_schedules(design_, *spec_, units_, std::move(cohorts), observed_, warnings_);

    design_.donors = units_.donors;
    design_.barred = units_.barred;
    design_.set_aside = units_.set_aside;
    check_data(design_, warnings_);
    weigh_treated_units(design_);
    apply_donor_rules(design_, warnings_);
    if (!design_.is_refit) {
      resolve_analyses();
      warn_of_data(design_, warnings_);
    }
    project_out_covariates(design_, warnings_);
    return {.design = std::move(design_), .lost_predictors = std::move(lost)};
  }

 private:
  // A panel that was prepared under other limits is kept if the new limits would not change it.
  void prepare_values(Preparation preparation) {
    PanelStages& stages = design_.stages;
    CellLimits limits = stages.limits;
    add_treated_spans(*spec_, units_.treated, limits);
    if (preparation == Preparation::as_own_run) {
      find_exclusions(*spec_, units_, stages.as_read->axis, limits);
      const auto changes_fill = [&](const TreatedSpan& span) { return stages.would_change_fill(span); };
      if (!stages.prepared || limits.excluded != stages.limits.excluded ||
          limits.partly_excluded != stages.limits.partly_excluded ||
          std::ranges::any_of(limits.treated, changes_fill)) {
        stages.prepared = std::make_shared<const PreparedPanel>(prepare_panel(*spec_, stages.as_read, limits));
      }
    }
    stages.limits = std::move(limits);
    design_.panel = stages.unadjusted = stages.prepared->panel;
    stages.by_base.clear();
  }

  void find_variables() {
    design_.outcomes.clear();
    design_.covariates.clear();
    for (const OutcomeSpec& outcome : spec_->outcome) {
      const Index variable = design_.variable(outcome.variable);
      if (std::ranges::count(design_.outcomes, variable) > 0) {
        fail("\"outcome\" lists {} twice. Keep one.", in_quotes(outcome.variable));
      }
      design_.outcomes.push_back(variable);
    }
    for (const std::string& name : spec_->covariates) {
      const Index variable = design_.variable(name);
      if (std::ranges::count(design_.outcomes, variable) + std::ranges::count(design_.covariates, variable) > 0)
        fail("\"covariates\" lists {}, which is an outcome or listed already. Remove it.", in_quotes(name));
      design_.covariates.push_back(variable);
    }
  }

  void find_observed_periods() {
    const Panel& panel = *design_.panel;
    observed_ = panel.observed_periods(design_.outcomes.front(), units_.all_units(), first_indices(panel.axis.size()));
    // A lag leaves a derived variable empty after each excluded or absent period, and `fill` may give an absent period
    // only some of its variables. Such a period is passed over like one without any outcome.
    const CellLimits& limits = design_.stages.limits;
    if (!limits.excluded.empty() || !limits.partly_excluded.empty() || !panel.absent_periods.empty()) {
      for (const Indices* variables : {&design_.outcomes, &design_.covariates}) {
        for (const Index variable : *variables) {
          const Indices doubtful = panel.inputs.contains(variable) ? observed_ : panel.absent_periods;
          observed_ =
              without(observed_, without(doubtful, panel.observed_periods(variable, units_.all_units(), doubtful)));
        }
      }
    }
    if (observed_.empty()) {
      fail("{}: the outcome {} has no value for any unit in use.", panel.source, in_quotes(spec_->outcome[0].variable));
    }
  }

  // By default, and where the spec gives only exclusions, the periods run from the first outcome to the last.
  void fill_in_period() {
    PeriodSpec& period = spec_->period ? *spec_->period : spec_->period.emplace();
    if (period.relative || period.from || period.to || !period.times.empty()) return;
    period.from = time_text(design_.time(observed_.front()));
    period.to = time_text(design_.time(observed_.back()));
  }

  // Donors that are not yet treated need a horizon. By default it is the last event time of the last unit to start.
  // Returns whether that default applies.
  bool fill_in_horizon() {
    if (spec_->horizon || !spec_->donors.not_yet_treated) return false;
    const Index last_start = units_.latest_start();
    const Indices analysed =
        intersection(find_periods(*spec_->period, design_.panel->axis, last_start, "period", warnings_), observed_);
    spec_->horizon = analysed.empty() || analysed.back() < last_start ? 0 : analysed.back() - last_start;
    return true;
  }

  // The base of an index is the last analysed period before the start, so cohorts may need a panel each.
  void make_indices(const std::vector<Cohort>& cohorts) {
    if (!has_index(*spec_)) return;
    std::map<Index, std::shared_ptr<const Panel>> by_base;
    for (const Cohort& cohort : cohorts) {
      const Index base = cohort.schedule.base_period();
      if (by_base.contains(base)) continue;
      const auto indexed = std::make_shared<Panel>(*design_.panel);
      index_outcomes(*spec_, base, *indexed);
      by_base[base] = indexed;
    }
    if (by_base.size() > 1 && !spec_->covariates.empty()) {
      fail(R"(the treated units' indices have different base periods, so a covariate has no one slope on )"
           R"(them. Use the transform log, or remove "covariates".)");
    }
    design_.panel = design_.stages.unadjusted = by_base.at(cohorts.front().schedule.base_period());
    if (by_base.size() > 1) design_.stages.by_base = std::move(by_base);
    find_variables();
  }

  void resolve_analyses() {
    for (AnalysisSpec& analysis : spec_->analyses) {
      if (analysis.is_on && analysis.info->resolve != nullptr) analysis.info->resolve(analysis.options, design_);
    }
    const auto movable = std::make_shared<Spec>(*design_.movable_spec);
    movable->analyses = spec_->analyses;
    design_.movable_spec = movable;
  }

  std::shared_ptr<Spec> spec_;
  Assignment units_;
  Warnings& warnings_;
  Design design_;
  Indices observed_;  // the periods in which some unit in use has an outcome
};

Design bind_units(Spec spec, std::shared_ptr<const Panel> panel, const Indices& set_aside, Warnings& warnings) {
  std::optional<Spec> given_spec = spec.groups ? std::optional(spec) : std::nullopt;
  const bool is_horizon_given = spec.horizon.has_value();
  PanelStages stages{.as_read = with_coming_starts(spec, std::move(panel))};
  check_names(spec, *stages.as_read);
  infer_logs(spec);

  // The treatment column may itself be filled or derived, and a treatment may start in an excluded period. So that
  // column is read from a panel that was prepared without any limit.
  if (spec.treatment_column)
    stages.prepared = std::make_shared<const PreparedPanel>(prepare_panel(spec, stages.as_read, {}));
  const auto assigning = stages.prepared ? stages.prepared->panel : stages.as_read;
  Warnings found;
  Assignment units = assign_units(spec, *assigning, set_aside, found);
  const std::vector<Assignment::Treatment> treatments = units.treated;
  const auto later = later_treatments(spec, *assigning, units.donors);
  add_treated_spans(spec, later, stages.limits);
  if (!later.empty()) stages.prepared = nullptr;

  Design design =
      Binder(std::move(spec), std::move(units), std::move(stages), false, found).bind(Preparation::as_own_run).design;
  design.treated_periods =
      std::make_shared<const TreatedPeriods>(count_treated_periods(design, treatments, later, *assigning));
  warn_of_dropped_periods(design, is_horizon_given, found);
  if (given_spec)
    design.grouping =
        std::make_shared<const Grouping>(find_groups(std::move(*given_spec), design, treatments, *assigning));
  for (const Warnings* more : {&design.panel->warnings, &design.spec->warnings, &std::as_const(found)})
    merge_warnings(warnings, *more);
  return design;
}

}  // namespace

Design bind_spec(Spec spec, std::shared_ptr<const Panel> panel, Warnings& warnings) {
  return bind_units(std::move(spec), std::move(panel), {}, warnings);
}

Design bind_group(const Design& study, const TreatedGroup& group, Warnings& warnings) {
  Spec spec = study.grouping->given_spec;
  spec.groups.reset();
  spec.horizon = study.spec->horizon;
  spec.analyses = AnalysesSpec();
  return bind_units(std::move(spec), study.stages.as_read, without(study.grouping->treated, group.units), warnings);
}

Rebound bind_refit(Spec spec, Assignment units, PanelStages stages, Preparation preparation) {
  if (preparation == Preparation::as_in_study) spec.min_pre_periods.reset();
  Warnings found;
  Rebound rebound = Binder(std::move(spec), std::move(units), std::move(stages), true, found).bind(preparation);
  std::ranges::copy_if(found, std::back_inserter(rebound.warnings), [&](const Warning& warning) {
    return warning.code == WarningCode::treated_left_out && !rebound.design.set_aside.empty();
  });
  return rebound;
}

void remove_effects(Design& design, const std::vector<RemovedEffect>& effects, EffectsOn stage) {
  const auto is_due = [&](const RemovedEffect& effect) { return effect.is_level == (stage == EffectsOn::levels); };
  if (std::ranges::none_of(effects, is_due)) return;
  const auto panel = std::make_shared<Panel>(*design.stages.unadjusted);
  for (const RemovedEffect& effect : effects) {
    if (is_due(effect)) panel->cell(effect.unit, effect.period, design.outcomes[effect.outcome]) -= effect.amount;
  }
  design.panel = design.stages.unadjusted = panel;
}

}  // namespace synthctl
