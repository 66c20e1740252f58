#include "design/earlier.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "design/data_check.hpp"
#include "design/predictor_defaults.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

// Between the data and a planned start. The study will have them, so a moved one leaves no such gap.
Index periods_to_come(const Schedule& schedule) {
  return schedule.has_begun() ? 0 : schedule.first_affected - schedule.periods.back() - 1;
}

class ScheduleMover {
 public:
  ScheduleMover(const Design& design, const Schedule& schedule, Index distance, Warnings& warnings)
      : design_(design),
        old_(schedule),
        distance_(distance),
        data_distance_(distance - std::min(distance, periods_to_come(schedule))),
        warnings_(warnings),
        units_(design.donors) {
    for (const TreatedUnit& treated : design.treated) {
      if (treated.schedule.get() == &schedule) units_.push_back(treated.unit);
    }
  }

  Schedule move() {
    Schedule moved;
    moved.periods = untreated(old_.periods);
    moved.set_start(old_.start - std::min(distance_, old_.start), design_.spec->anticipation.value_or(0));
    if (design_.spec->donors.not_yet_treated)  // else the moved study would have other donors
      std::erase_if(moved.periods, [&](Index period) { return period > moved.start + *design_.spec->horizon; });
    moved.fit = intersection(moved_back(old_.fit, data_distance_), moved.periods);
    const std::string date = design_.panel->axis.label(moved.start);
    if (moved.pre_periods() < 2 || !moved.has_begun()) {
      fail("a start in {} leaves too few periods before or after it.", date);
    }
    if (moved.fit.empty() || moved.fit.front() >= moved.start) {
      fail("a start in {} moves the fit period before the analysed periods. Choose a later one.", date);
    }
    moved.model_periods = untreated(moved_back(old_.model_periods, data_distance_));
    moved.explain_periods = untreated(moved_back(old_.explain_periods, data_distance_));
    Names lost;
    for (PredictorPlan plan : old_.predictors) {
      if (plan.spec->in_time && plan.spec->in_time->action == InTimeAction::drop) continue;
      if (move_predictor(plan, moved.start)) {
        moved.predictors.push_back(std::move(plan));
      } else {
        lost.push_back(in_quotes(plan.name()));
      }
    }
    if (lost.empty()) return moved;
    const std::string message = fmt::format(
        "Moved back to a start in {}, some units have no data for {}. A predictor's \"in_time\" can keep its period or "
        "set another.",
        date, listing(lost, 30));
    if (moved.predictors.empty() && design_.spec->method->searches()) fail("{}", message);
    warn(warnings_, WarningCode::predictor_dropped, "{} The refit goes without.", message);
    return moved;
  }

 private:
  [[nodiscard]] Indices untreated(Indices periods) const {
    std::erase_if(periods, [&](Index period) { return period >= old_.first_affected; });
    return periods;
  }

  bool move_predictor(PredictorPlan& plan, Index start) {
    const InTimeSpec rule = plan.spec->in_time.value_or(InTimeSpec{});
    const Index distance = rule.action == InTimeAction::keep ? 0 : data_distance_;
    const auto move_source = [&](Source& source, const TrainingSpec& override) {
      if (override.variable) source.variable = design_.variable(*override.variable);
      source.periods = untreated(override.period ? find_periods(*override.period, design_.panel->axis, start,
                                                                predictor_key(*plan.spec, "in_time"), warnings_)
                                                 : moved_back(source.periods, distance));
      source.periods = design_.panel->observed_periods(source.variable, units_, source.periods);
      FaultList faults;
      for (const Index unit : units_) check_cells(*design_.panel, unit, source, faults);
      faults.raise(design_.panel->source);
      return std::ranges::all_of(
          units_, [&](Index unit) { return has_values(*design_.panel, unit, source, plan.spec->aggregate); });
    };
    return move_source(plan.main, {rule.variable, rule.period}) &&
           (!plan.training || move_source(*plan.training, rule.training.value_or(TrainingSpec{})));
  }

  const Design& design_;
  const Schedule& old_;
  Index distance_;
  Index data_distance_;  // of the fit and the predictors
  Warnings& warnings_;
  Indices units_;
};

}  // namespace

Design move_earlier(const Design& design, Index distance, Warnings& warnings) {
  std::map<const Schedule*, std::shared_ptr<const Schedule>> moved;
  Design result = design;
  for (auto* units : {&result.treated, &result.left_out}) {
    for (TreatedUnit& treated : *units) {
      auto& schedule = moved[treated.schedule.get()];
      if (!schedule)
        schedule =
            std::make_shared<const Schedule>(ScheduleMover(design, *treated.schedule, distance, warnings).move());
      treated.schedule = schedule;
    }
  }
  return result;
}

}  // namespace synthctl
