#include "output/figures/result_figures.hpp"

#include <algorithm>
#include <cmath>

#include "output/prose/phrases.hpp"

namespace synthctl {

FigureSet::FigureSet(const Result& result)
    : result_(result), clock_(is_staggered(result.design) ? Clock::event : Clock::calendar) {}

double FigureSet::position(long time) const {
  return clock_ == Clock::event ? static_cast<double>(time)
                                : result_.design.panel->axis.times[static_cast<Index>(time)].position();
}

LineChart FigureSet::over_time(const std::vector<MeanPoint>& path, std::string y_label) const {
  const LabelSpec labels = result_.spec().labels.value_or(LabelSpec{});
  const std::string treatment = labels.treatment.value_or("Treatment");
  if (clock_ == Clock::event) {
    return {.text = {"", "Periods since the start of treatment", std::move(y_label)},
            .x_axis = count_axis(position(path.front().time), position(path.back().time)),
            .events = {{0, treatment}}};
  }
  const TimeAxis& axis = result_.design.panel->axis;
  std::vector<Time> times;
  for (const MeanPoint& point : path) times.push_back(axis.times[static_cast<Index>(point.time)]);
  const Index start = result_.design.schedule().start;
  const double first = times.front().position();
  const bool shows_years = first > 1000 && first < 3000 && times.back().position() - first >= 3;
  return {
      .text = {"", labels.time.value_or(shows_years ? "Year" : result_.design.panel->time_column), std::move(y_label)},
      .x_axis = time_axis(times),
      .events = {{axis.times[start].position(), fmt::format("{} ({})", treatment, date_label(start))}}};
}

std::string FigureSet::date_label(Index period) const {
  const auto& times = result_.design.panel->axis.times;
  const auto is_multiple = [](double step) {
    return [step](const Time& time) {
      return time.kind == TimeKind::number && time.start > 1000 && time.start < 3000 &&
             std::fmod(time.start, step) == 0;
    };
  };
  if (!std::ranges::all_of(times, is_multiple(0.25)) || std::ranges::all_of(times, is_multiple(0.5))) {
    return times[period].label();
  }
  return fmt::format("{}Q{}", std::floor(times[period].start), 1 + 4 * std::fmod(times[period].start, 1));
}

std::string FigureSet::actual_label() const {
  return result_.design.has_one_treated() ? treated_name(result_.design) : "Mean of the treated units";
}

std::string FigureSet::synthetic_label() const {
  return result_.design.has_one_treated() ? "Synthetic " + treated_name(result_.design)
                                          : "Mean of their synthetic controls";
}

void FigureSet::apply_labels(const std::string& name, ChartText& text) const {
  if (!result_.spec().labels) return;
  for (const auto& [figure, own] : result_.spec().labels->figures) {
    if (figure == name) {
      text = {own.title.value_or(text.title), own.x_label.value_or(text.x_label), own.y_label.value_or(text.y_label)};
    }
  }
}

std::string numbered(const char* name, Index position) {
  return position == 0 ? name : fmt::format("{}_{}", name, position + 1);
}

std::vector<Figure> result_figures(const Result& result) {
  FigureSet set(result);
  add_outcome_figures(set);
  add_weight_figures(set);
  add_refit_figures(set);
  return std::move(set.figures);
}

}  // namespace synthctl
