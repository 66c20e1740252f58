#include "design/revised_spec.hpp"

#include <algorithm>
#include <utility>

#include "design/predictor_defaults.hpp"
#include "panel/number.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

// Whether a period that was rewritten still names anything. For a relative one, the start decides that later.
bool names_a_period(const PeriodSpec& period, const TimeAxis& axis, Index start) {
  PeriodSpec whole = period;
  whole.exclude.clear();
  Warnings given_already;
  const Indices named = find_periods(whole, axis, start, "period", given_already);
  return (period.relative && period.exclude.empty()) ||
         !without(named, excluded_periods(period, axis, start, "period")).empty();
}

// A planned start may lie some periods after the data. The study will have those periods by then, so a study that is
// moved back leaves no such gap, and its fit period moves that much less.
Index periods_to_come(const Schedule& schedule) {
  return schedule.has_begun() ? 0 : schedule.first_affected - schedule.periods.back() - 1;
}

class PeriodMover {
 public:
  PeriodMover(const Design& design, Index distance)
      : axis_(design.panel->axis),
        distance_(distance),
        data_distance_(distance - std::min(distance, periods_to_come(*design.schedules().front()))),
        start_(design.schedules().front()->start - distance),
        is_validated_(design.spec->method->cross_validates()) {}

  /// Moves a period with the start, and returns whether any of it is left. A relative period and an open one follow the
  /// start by themselves.
  [[nodiscard]] bool shift(std::optional<PeriodSpec>& period) const {
    if (!period) return true;
    if (period->relative) return names_a_period(*period, axis_, start_);
    PeriodSpec whole = *period;
    whole.exclude.clear();
    Warnings given_already;
    const Indices moved = moved_back(find_periods(whole, axis_, start_, "period", given_already), data_distance_);
    if (moved.empty()) return false;
    if (!period->times.empty()) {
      period->times.clear();
      for (const Index each : moved) period->times.push_back(time_text(axis_.times[each]));
    }
    if (period->from) period->from = time_text(axis_.times[moved.front()]);
    if (period->to) period->to = time_text(axis_.times[moved.back()]);
    return names_a_period(*period, axis_, start_);
  }

  /// Leaves a period where it is in the calendar. The offsets of a relative one therefore grow.
  void keep(std::optional<PeriodSpec>& period) const {
    if (!period || !period->relative) return;
    const auto grow = [&](TimeText& offset) {
      offset = offset_text(static_cast<long>(parse_plain(offset.text).value() + static_cast<double>(distance_)));
    };
    const auto grow_if_set = [&](std::optional<TimeText>& offset) {
      if (offset) grow(*offset);
    };
    std::ranges::for_each(period->times, grow);
    grow_if_set(period->from);
    grow_if_set(period->to);
    for (PeriodRange& range : period->exclude) {
      for (auto* offset : {&range.at, &range.from, &range.to}) grow_if_set(*offset);
    }
  }

  /// Applies a predictor's `in_time`, and returns whether its periods still hold anything. `old_fit` is its default
  /// period.
  [[nodiscard]] bool move(PredictorSpec& predictor, const PeriodSpec& old_fit) const {
    const InTimeSpec rule = std::exchange(predictor.in_time, std::nullopt).value_or(InTimeSpec{});
    const auto move_period = [&](std::optional<PeriodSpec>& period, const std::optional<PeriodSpec>& replacement) {
      if (replacement) {
        period = replacement;
      } else if (rule.action == InTimeAction::keep) {
        keep(period);
      } else {
        return shift(period);
      }
      return true;
    };
    if (rule.action == InTimeAction::keep && !predictor.period) predictor.period = old_fit;
    const TrainingSpec training_rule = rule.training.value_or(TrainingSpec{});
    if (is_validated_) {
      TrainingSpec& training = predictor.training ? *predictor.training : predictor.training.emplace();
      training.variable = training_rule.variable.value_or(training.variable.value_or(predictor.variable));
      if (!move_period(training.period, training_rule.period)) return false;
    }
    predictor.variable = rule.variable.value_or(predictor.variable);
    return move_period(predictor.period, rule.period);
  }

  [[nodiscard]] std::string start_label() const { return axis_.label(start_); }

 private:
  const TimeAxis& axis_;
  Index distance_;       // how far the start moves back
  Index data_distance_;  // how far the fit period and the predictors' periods move back
  Index start_;          // the earliest start, after the move
  bool is_validated_;
};

}  // namespace

Names move_periods_back(Spec& spec, const Design& design, Index distance) {
  const PeriodMover mover(design, distance);
  const PeriodSpec old_fit = fit_period_of(spec).value();
  if (!mover.shift(fit_period_of(spec)))
    fail("a start in {} moves the fit period before the analysed periods. Choose a later one.", mover.start_label());
  if (spec.outcome_model &&
      !(mover.shift(spec.outcome_model->period) && mover.shift(spec.outcome_model->explain_period)))
    fail("a start in {} moves a period of \"outcome_model\" before the data. Choose a later one.", mover.start_label());

  Names unwanted;
  Names lost;
  for (PredictorSpec& predictor : spec.predictors) {
    if (predictor.in_time && predictor.in_time->action == InTimeAction::drop) {
      unwanted.push_back(*predictor.name);
    } else if (!mover.move(predictor, old_fit)) {
      lost.push_back(*predictor.name);
    }
  }
  remove_predictors(spec, unwanted);
  remove_predictors(spec, lost);
  return lost;
}

Names hold_out_periods(Spec& spec, const Design& design, const Indices& block) {
  const Schedule& schedule = design.schedule();
  const TimeAxis& axis = design.panel->axis;
  // An open period follows the fit period, and so needs no exclusion of its own.
  const auto hold_out = [&](std::optional<PeriodSpec>& period) {
    if (!period) return true;
    const auto text = [&](Index each) {
      return period->relative ? offset_text(schedule.event_time(each)) : time_text(axis.times[each]);
    };
    for (const Index each : block) period->exclude.push_back({.at = text(each)});
    period->exclude.push_back({.from = text(schedule.start)});
    return names_a_period(*period, axis, schedule.start);
  };
  if (!hold_out(fit_period_of(spec))) fail("no fit period lies outside those periods.");
  if (spec.outcome_model && !(hold_out(spec.outcome_model->period) && hold_out(spec.outcome_model->explain_period)))
    fail("\"outcome_model\" has no period outside those.");
  Names lost;
  for (PredictorSpec& predictor : spec.predictors) {
    if (!hold_out(predictor.period)) lost.push_back(*predictor.name);
  }
  remove_predictors(spec, lost);
  return lost;
}

}  // namespace synthctl
