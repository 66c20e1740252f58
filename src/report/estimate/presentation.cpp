#include "report/estimate/presentation.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {

Presentation::Presentation(const Design& studied, const Estimate& estimated, const Highlights& found, Extent extent)
    : design(studied),
      estimate(estimated),
      highlights(found),
      clock(studied.is_staggered() ? Clock::event : Clock::calendar),
      report{.extent = extent} {}

void Presentation::present_check(const std::string& name, std::string question,
                                 const std::function<void(Presentation&)>& present) {
  const Index first_figure = report.figures.size();
  presenting_ = name;
  answer_ = {.result = "See below"};
  present(*this);
  presenting_.clear();
  answered.push_back({.name = name, .question = std::move(question), .answer = std::move(answer_)});
  for (auto& topic : sections) {
    const auto own = std::ranges::find(topic.second, name, &Section::name);
    if (own == topic.second.end()) continue;
    for (Index k = first_figure; k < report.figures.size(); ++k) own->figures.push_back(report.figures[k].name);
  }
}

void Presentation::add(Topic topic, Section section) {
  if (section.name.empty()) section.name = presenting_;
  sections[topic].push_back(std::move(section));
}

void Presentation::add_first(Topic topic, Section section) {
  add(topic, std::move(section));
  std::rotate(sections[topic].begin(), sections[topic].end() - 1, sections[topic].end());
}

Json Presentation::table(std::string name, Table rows) {
  Json records = wants(Extent::fields) ? to_records(rows) : Json();
  if (wants(Extent::tables)) report.tables.emplace_back(std::move(name), std::move(rows));
  return records;
}

void Presentation::figure(std::string name, std::string caption, std::variant<LineChart, RowChart> chart) {
  ChartText& text = std::visit([](auto& own) -> ChartText& { return own.text; }, chart);
  const LabelSpec labels = spec().labels.value_or(LabelSpec{});
  for (const auto& [wanted, own] : labels.figures) {
    if (wanted == name) {
      text = {.title = own.title.value_or(text.title),
              .x_label = own.x_label.value_or(text.x_label),
              .y_label = own.y_label.value_or(text.y_label)};
    }
  }
  const FigureSettings settings = figure_settings(name);
  report.figures.push_back(
      {.name = std::move(name), .caption = std::move(caption), .chart = std::move(chart), .settings = settings});
}

FigureSettings Presentation::figure_settings(std::string_view name) const {
  return spec().figures ? spec().figures->of(name) : FigureSettings{};
}

Points Presentation::line(const std::vector<MeanPoint>& path,
                          const std::function<double(const MeanPoint&)>& value) const {
  Points points;
  for (const MeanPoint& point : path) points.push_back({position(point.time), value(point)});
  return points;
}

void Presentation::add_paths(LineChart& chart, const std::vector<MeanPoint>& path) const {
  chart.add(line(path, &MeanPoint::synthetic), {.colour = colour::kBlue, .width = 2.2, .dashes = "7 4"},
            design.has_one_treated() ? "Synthetic " + treated_name(design) : "Mean of their synthetic controls");
  chart.add(line(path, &MeanPoint::actual), kActualStroke, actual_label());
}

double Presentation::position(long time) const {
  return clock == Clock::event ? static_cast<double>(time)
                               : design.panel->axis.times[static_cast<Index>(time)].position();
}

LineChart Presentation::over_time(const std::vector<MeanPoint>& path, std::string y_label) const {
  const LabelSpec labels = spec().labels.value_or(LabelSpec{});
  const std::string treatment = labels.treatment.value_or("Treatment");
  const auto anticipation = std::ranges::find_if(path, &MeanPoint::is_anticipated);
  const auto events_with = [&](LineChart::Event start) {
    std::vector events{std::move(start)};
    if (anticipation != path.end())
      events.insert(events.begin(), {.x = position(anticipation->time),
                                     .label = "Anticipation",
                                     .stroke = {.colour = colour::kGrey, .width = 1.1, .dashes = "1.2 2.4"}});
    return events;
  };
  if (clock == Clock::event) {
    return {.text = {.title = "", .x_label = "Periods since the start of treatment", .y_label = std::move(y_label)},
            .x_axis = count_axis(position(path.front().time), std::max(0.0, position(path.back().time))),
            .events = events_with({.x = 0, .label = treatment})};
  }
  const TimeAxis& axis = design.panel->axis;
  std::vector<Time> times;
  for (const MeanPoint& point : path) times.push_back(axis.times[static_cast<Index>(point.time)]);
  const Index start = design.schedule().start;
  if (!design.has_begun()) times.push_back(axis.times[start]);
  const double first = times.front().position();
  const bool shows_years = first > 1000 && first < 3000 && times.back().position() - first >= 3;
  return {.text = {.title = "",
                   .x_label = labels.time.value_or(shows_years ? "Year" : design.panel->time_column()),
                   .y_label = std::move(y_label)},
          .x_axis = time_axis(times),
          .events = events_with(
              {.x = axis.times[start].position(), .label = fmt::format("{} ({})", treatment, date_label(start))})};
}

std::string Presentation::date_label(Index period) const {
  const auto& times = design.panel->axis.times;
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

std::string Presentation::actual_label() const {
  return design.has_one_treated() ? treated_name(design) : "Mean of the treated units";
}

std::string numbered(const char* name, Index position) {
  return position == 0 ? name : fmt::format("{}_{}", name, position + 1);
}

}  // namespace synthctl
