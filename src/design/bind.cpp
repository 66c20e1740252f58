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
    limits.treated.push_back(
        {.unit = each.unit, .first_affected = first_affected, .start = each.start, .end = each.end});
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
    if (!design_.is_refit) expand_dummies(*spec_, *design_.panel, units_.all_units(), warnings_);
    find_observed_periods();
    fill_in_period();
    fill_in_horizon();

    std::vector<Cohort> cohorts = find_cohorts(design_, units_, observed_, warnings_);
    units_.has_uneven_records = cohorts.size() > 1;
    make_indices(cohorts.front().schedule);
    if (design_.stages.removed_effects) remove_effects(design_, *design_.stages.removed_effects);
    Names lost = plan_schedules(design_, *spec_, units_, std::move(cohorts), observed_, warnings_);

    design_.donors = units_.donors;
    design_.barred = units_.barred;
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
    // A lag leaves a derived variable empty after each excluded period. No further exclusion could mend that, so such a
    // period is passed over like one without any outcome.
    const CellLimits& limits = design_.stages.limits;
    if (!limits.excluded.empty() || !limits.partly_excluded.empty()) {
      for (const Indices* variables : {&design_.outcomes, &design_.covariates}) {
        for (const Index variable : *variables) {
          if (panel.inputs.contains(variable))
            observed_ = panel.observed_periods(variable, units_.all_units(), observed_);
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
  void fill_in_horizon() {
    if (spec_->horizon || !spec_->donors.not_yet_treated) return;
    const Index last_start = units_.latest_start();
    const Indices analysed =
        intersection(find_periods(*spec_->period, design_.panel->axis, last_start, "period", warnings_), observed_);
    spec_->horizon = analysed.empty() || analysed.back() < last_start ? 0 : analysed.back() - last_start;
  }

  // The base of an index is the last analysed period before the start.
  void make_indices(const Schedule& first) {
    if (!has_index(*spec_)) return;
    if (units_.earliest_start() != units_.latest_start())
      fail("the transform index needs one start for all treated units, as their base period. Use the transform log.");
    const auto indexed = std::make_shared<Panel>(*design_.panel);
    index_outcomes(*spec_, first.periods[first.pre_periods() - 1], *indexed);
    design_.panel = design_.stages.unadjusted = indexed;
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

}  // namespace

Design bind_spec(Spec spec, std::shared_ptr<const Panel> panel, Warnings& warnings) {
  PanelStages stages{.as_read = with_coming_starts(spec, std::move(panel))};
  check_names(spec, *stages.as_read);
  infer_logs(spec);

  // The treatment column may itself be filled or derived, and a treatment may start in an excluded period. So that
  // column is read from a panel that was prepared without any limit.
  if (spec.treatment_column)
    stages.prepared = std::make_shared<const PreparedPanel>(prepare_panel(spec, stages.as_read, {}));
  const Panel& assigning = stages.prepared ? *stages.prepared->panel : *stages.as_read;
  Warnings found;
  Assignment units = assign_units(spec, assigning, found);
  const auto later = later_treatments(spec, assigning, units.donors);
  add_treated_spans(spec, later, stages.limits);
  if (!later.empty()) stages.prepared = nullptr;

  Design design =
      Binder(std::move(spec), std::move(units), std::move(stages), false, found).bind(Preparation::as_own_run).design;
  for (const Warnings* more : {&design.panel->warnings, &design.spec->warnings, &std::as_const(found)})
    merge_warnings(warnings, *more);
  return design;
}

Rebound bind_refit(Spec spec, Assignment units, PanelStages stages, Preparation preparation) {
  Warnings given_for_the_study;
  return Binder(std::move(spec), std::move(units), std::move(stages), true, given_for_the_study).bind(preparation);
}

void remove_effects(Design& design, const std::vector<RemovedEffect>& effects) {
  const auto panel = std::make_shared<Panel>(*design.stages.unadjusted);
  for (const auto& [unit, period, outcome, amount] : effects)
    panel->cell(unit, period, design.outcomes[outcome]) -= amount;
  design.panel = design.stages.unadjusted = panel;
}

}  // namespace synthctl
