#pragma once

#include <memory>

#include "panel/panel.hpp"
#include "spec/spec.hpp"

namespace synthctl {

inline constexpr Index kLeastPrePeriods = 2;
inline constexpr Index kNever = std::numeric_limits<Index>::max();

/// A column of the panel over some of its periods.
struct Source {
  Index variable = 0;
  Indices periods;
};

struct PredictorPlan {
  const PredictorSpec* spec;  ///< its name, aggregate and so on
  Source main;
  std::optional<Source> training;
  std::optional<double> given_weight;

  [[nodiscard]] const std::string& name() const { return *spec->name; }
};

/// All that depends on when a treatment starts. Periods are positions on the panel's axis.
struct Schedule {
  Index start = 0;
  Indices periods;  ///< analysed
  Indices fit;      ///< the fit or validation period, within `periods`
  std::vector<PredictorPlan> predictors;
  Indices model_periods;  ///< of the outcome model
  Indices explain_periods;
  Indices anticipated{};         ///< just before the start: drawn, but not analysed
  Index first_affected = start;  ///< by the treatment or its anticipation
  Index end = kNever;            ///< the first period after a treatment that stops

  /// How many analysed periods come before the start.
  [[nodiscard]] Index pre_periods() const;
  [[nodiscard]] bool has_begun() const { return periods.back() >= start; }
  [[nodiscard]] long event_time(Index period) const { return static_cast<long>(period) - static_cast<long>(start); }
  /// Sets the start, and moves the `anticipation` periods before it out of the analysed ones.
  void set_start(Index first_treated, Index anticipation);
  /// Tells it from the others of a design, and orders them.
  [[nodiscard]] std::array<Index, 4> key() const { return {start, periods.front(), periods.back(), end}; }
  /// The positions of `fit` in `periods`.
  [[nodiscard]] Indices fit_rows() const;
};

struct TreatedUnit {
  Index unit;
  std::shared_ptr<const Schedule> schedule;  ///< shared by those with one start and one record
  double weight = 1;
};

/// A spec bound to a panel. An analysis copies it, changes the units or the schedule, and estimates again.
struct Design {
  std::shared_ptr<const Spec> spec;  ///< resolved: every default is filled in
  std::shared_ptr<const Panel> panel;
  std::shared_ptr<const Panel> as_read;  ///< before the spec changed any value
  Indices outcomes;
  Indices covariates;
  std::vector<TreatedUnit> treated;     ///< in the panel's order, like the donors
  Indices donors;                       ///< never treated
  std::vector<TreatedUnit> left_out{};  ///< treated, but without a donor. They may be donors before their start
  Indices barred{};                     ///< treated units that are never donors
  std::vector<Vector> slopes{};  ///< of the covariates, for each outcome. `panel` holds the outcomes less that part
  bool is_refit = false;

  /// The treated units, and then the donors.
  [[nodiscard]] Indices all_units() const;
  /// Without the key `cluster`, each unit is its own.
  [[nodiscard]] const std::string& cluster_of(Index unit) const {
    return spec->cluster ? panel->attributes.at(*spec->cluster)[unit].front() : unit_name(unit);
  }
  [[nodiscard]] const Schedule& schedule() const { return *treated.front().schedule; }
  [[nodiscard]] bool has_one_treated() const { return treated.size() == 1; }
  [[nodiscard]] bool is_staggered() const { return schedules().size() > 1; }
  /// False for a study that is only planned: it has a fit, and no effect.
  [[nodiscard]] bool has_begun() const { return schedule().has_begun(); }
  /// Each distinct schedule once, by start.
  [[nodiscard]] std::vector<const Schedule*> schedules() const;
  [[nodiscard]] const std::string& unit_name(Index unit) const { return panel->units[unit]; }
  [[nodiscard]] Names unit_names(const Indices& units) const;
  [[nodiscard]] const Time& time(Index period) const { return panel->axis.times[period]; }
  /// The first outcome's values.
  [[nodiscard]] Vector outcomes_of(Index unit, const Indices& periods) const;
  /// What the covariates add to an outcome.
  [[nodiscard]] double covariate_part(Index unit, Index period, Index outcome = 0) const;
  /// The outcome with that part.
  [[nodiscard]] double observed(Index unit, Index period, Index outcome = 0) const {
    return panel->value(unit, period, outcomes[outcome]) + covariate_part(unit, period, outcome);
  }
  /// Gives the design a spec of its own, which may be changed.
  Spec& edit_spec();
  Panel& edit_panel();
  /// A column of the panel that the spec names and binding has found.
  [[nodiscard]] Index variable(const std::string& name) const;
};

/// Finds the spec's units, columns and periods in the panel, fills in the defaults, and checks every cell in use.
Design bind_spec(Spec spec, std::shared_ptr<const Panel> panel, Warnings& warnings);

}  // namespace synthctl
