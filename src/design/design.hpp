#pragma once

#include <memory>
#include <tuple>

#include "panel/panel.hpp"
#include "preparation/preparation.hpp"
#include "spec/spec.hpp"

/// The design of a study: who is treated and from when, who may be a donor, and which periods and columns are used.
/// Units, periods and variables are all positions in the panel. design/bind.hpp makes a design from a spec, and
/// design/revision.hpp makes the design of a refit.
namespace synthctl {

/// The fewest analysed periods that a treated unit needs before its start.
inline constexpr Index kLeastPrePeriods = 2;

/// A column of the panel over some of its periods.
struct Source {
  Index variable = 0;
  Indices periods;
};

/// Where one predictor's values come from.
struct PredictorPlan {
  const PredictorSpec* spec;  ///< the predictor as the spec gives it, with its name and its aggregate
  Source main;
  std::optional<Source> training{};  ///< only under cross-validation
  std::optional<double> given_weight{};

  [[nodiscard]] const std::string& name() const { return *spec->name; }
};

/// The periods from `first` up to, but without, `until`.
struct PeriodLimits {
  Index first = 0;
  Index until = kNever;

  [[nodiscard]] bool contains(Index period) const { return first <= period && period < until; }
};

/// The periods of a study for the units that start their treatment at one time.
struct Schedule {
  Index start = 0;           ///< the first treated period
  Index first_affected = 0;  ///< the first period of anticipation, or else the start
  Index end = kNever;        ///< the first period after a treatment that stops
  Indices paused{};          ///< the periods after the start in which the treatment is off; they are not analysed
  Indices holes{};           ///< the periods that `incomplete_treated` leaves out, as the units lack them
  /// Narrower than the spec's periods where the units' record is short, and in a study that was moved back in time.
  PeriodLimits limits{};
  Indices periods{};      ///< the analysed periods, before the start and after it
  Indices anticipated{};  ///< the periods just before the start that are drawn, but not analysed
  Indices fit{};          ///< the fit or validation period, which lies within `periods`
  std::vector<PredictorPlan> predictors{};
  Indices model_periods{};             ///< the periods of the outcome model's regression
  Indices explain_periods{};           ///< the periods of its SHAP values
  std::shared_ptr<const Spec> spec{};  ///< owns what `predictors` point to

  /// How many analysed periods come before the start.
  [[nodiscard]] Index pre_periods() const;
  /// How many analysed periods there are from the start on.
  [[nodiscard]] Index post_periods() const { return periods.size() - pre_periods(); }
  [[nodiscard]] bool has_begun() const { return periods.back() >= start; }
  /// Whether the treatment is on in this period, be it analysed or not.
  [[nodiscard]] bool is_treated_in(Index period) const {
    return start <= period && period < end && !std::ranges::binary_search(paused, period);
  }
  /// The last analysed period before the start, in which an index is 100.
  [[nodiscard]] Index base_period() const { return periods[pre_periods() - 1]; }
  /// The number of periods since the start. The first treated period has the event time 0.
  [[nodiscard]] long event_time(Index period) const { return static_cast<long>(period) - static_cast<long>(start); }
  /// Sets the start, and moves the `anticipation` periods before it out of the analysed ones.
  void set_start(Index first_treated, Index anticipation);
  /// Tells this schedule from the others of a design, and orders them by their starts.
  using Key = std::tuple<Index, Index, Index, Index, Indices, Indices>;
  [[nodiscard]] Key key() const { return {start, periods.front(), periods.back(), end, paused, holes}; }
  /// The positions of `fit` in `periods`.
  [[nodiscard]] Indices fit_rows() const;
};

struct TreatedUnit {
  Index unit;
  std::shared_ptr<const Schedule> schedule;  ///< shared by the units that have the same start and the same periods
  double weight = 1;                         ///< in averages over the treated units

  [[nodiscard]] TreatedSpan span() const {
    return {.unit = unit,
            .first_affected = schedule->first_affected,
            .start = schedule->start,
            .end = schedule->end,
            .paused = schedule->paused};
  }
};

/// An amount that is taken off one cell of an outcome, to undo an effect of the treatment.
struct RemovedEffect {
  Index unit = 0;
  Index period = 0;
  Index outcome = 0;  ///< a position in the spec's list of outcomes
  double amount = 0;
  bool is_level = false;  ///< the amount comes off before any index is made, in the units that it has then
};

/// The stages through which a design's panel has passed. A refit starts again from the last one that its change does
/// not affect.
struct PanelStages {
  std::shared_ptr<const Panel> as_read;
  CellLimits limits{};
  std::shared_ptr<const PreparedPanel> prepared{};
  std::shared_ptr<const std::vector<RemovedEffect>> removed_effects{};  ///< null if there are none
  /// The panel after indices were made and `removed_effects` were taken off, but before the covariates' part is
  /// subtracted.
  std::shared_ptr<const Panel> unadjusted{};
  /// If the treated units' indices have different base periods, the panel for each of those. Otherwise it is empty.
  std::map<Index, std::shared_ptr<const Panel>> by_base{};

  /// Whether this treatment, if it were added to the limits, would keep some gap from being filled as it is.
  [[nodiscard]] bool would_change_fill(const TreatedSpan& span) const;
};

struct Grouping;
struct TreatedPeriods;

/// A spec that has been bound to a panel and checked. It holds all that a fit needs.
struct Design {
  std::shared_ptr<const Spec> spec;  ///< resolved: every default is filled in
  /// The resolved spec, but with those defaults left open that a study which is moved back in time must choose anew.
  std::shared_ptr<const Spec> movable_spec;
  PanelStages stages;
  std::shared_ptr<const Panel> panel;  ///< the values that are fitted: the outcomes less the covariates' part
  Indices outcomes;
  Indices covariates;
  std::vector<Vector> slopes;  ///< for each outcome, the slope of each covariate

  std::vector<TreatedUnit> treated;  ///< in the panel's order, unless a refit gives another
  Indices donors;  ///< the units that every treated unit may draw on, unless `donors.same` keeps them apart
  std::vector<TreatedUnit> left_out;  ///< treated units that have no donor. They may be donors before their start
  Indices barred;                     ///< treated units that are never donors
  Indices incomplete_donors;          ///< dropped for lack of data; a study of other periods may have them back
  Indices set_aside;  ///< treated units that take no part, as they have too few periods or belong to another group
  bool is_refit = false;
  std::shared_ptr<const TreatedPeriods> treated_periods;  ///< how many the effect covers; not kept up in refits
  std::shared_ptr<const Grouping> grouping;               ///< set only with the key `groups`

  /// The treated units, and then the donors.
  [[nodiscard]] Indices all_units() const;
  /// The treated units, and then those that were left out.
  [[nodiscard]] std::vector<TreatedUnit> ever_treated() const;
  /// Without the key `cluster`, each unit is a cluster of its own.
  [[nodiscard]] const std::string& cluster_of(Index unit) const {
    return spec->cluster ? panel->attributes.at(*spec->cluster)[unit].front() : unit_name(unit);
  }
  /// The first treated unit's schedule, which is the only one unless the design is staggered.
  [[nodiscard]] const Schedule& schedule() const { return *treated.front().schedule; }
  /// Each distinct schedule once, the earliest start first.
  [[nodiscard]] std::vector<const Schedule*> schedules() const;
  [[nodiscard]] bool has_one_treated() const { return treated.size() == 1; }
  /// Whether the treated units differ in their starts or in their analysed periods.
  [[nodiscard]] bool is_staggered() const { return schedules().size() > 1; }
  /// False for a study that is only planned: it has a fit, and no effect.
  [[nodiscard]] bool has_begun() const { return schedule().has_begun(); }
  /// The spec that results hold. Running it gives the same results again.
  [[nodiscard]] const Spec& stored_spec() const;

  [[nodiscard]] const std::string& unit_name(Index unit) const { return panel->units[unit]; }
  /// The units' names, made safe for a message.
  [[nodiscard]] Names unit_names(const Indices& units) const;
  [[nodiscard]] const Time& time(Index period) const { return panel->axis.times[period]; }
  /// The position of a column that the spec names.
  [[nodiscard]] Index variable(const std::string& name) const;
  /// The values that are fitted for this schedule. They differ from `panel` only if indices have several base periods.
  [[nodiscard]] const std::shared_ptr<const Panel>& panel_for(const Schedule& schedule) const {
    return stages.by_base.empty() ? panel : stages.by_base.at(schedule.base_period());
  }
  /// Makes `panel` the one for this schedule.
  void use_base_of(const Schedule& schedule);
  /// By how much a unit's outcome, as it is fitted for `schedule`, moves if it moves by 1 as it is fitted for `own`.
  /// That is 1 unless the outcome is an index with other base periods in the two.
  [[nodiscard]] double rebasing_factor(Index unit, const Schedule& own, const Schedule& schedule,
                                       Index outcome = 0) const;
  /// One unit's values of an outcome, as they are fitted.
  [[nodiscard]] Vector outcomes_of(Index unit, const Indices& periods, Index outcome = 0) const;
  /// What the covariates add to an outcome: the sum of their values times their slopes.
  [[nodiscard]] double covariate_part(Index unit, Index period, Index outcome = 0) const;
  /// An outcome with the covariates' part in it.
  [[nodiscard]] double observed(Index unit, Index period, Index outcome = 0) const {
    return stages.unadjusted->value(unit, period, outcomes[outcome]);
  }
};

}  // namespace synthctl
