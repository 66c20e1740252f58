// The fields, tables, text and figures of the key `groups`.
#include "analyses/groups/groups.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "report/model/opening.hpp"

namespace synthctl {
namespace {

// The event studies of so many groups can be told apart in one figure.
constexpr std::array<Stroke, 6> kGroupStrokes{{{.colour = colour::kInk, .width = 2},
                                               {.colour = colour::kBlue, .width = 2, .dashes = "7 4"},
                                               {.colour = colour::kVermilion, .width = 2, .dashes = "1.6 3"},
                                               {.colour = colour::kGreen, .width = 2, .dashes = "9 3 2 3"},
                                               {.colour = colour::kPurple, .width = 2, .dashes = "3 3"},
                                               {.colour = colour::kOrange, .width = 2, .dashes = "14 4"}}};
constexpr Index kMostGroupsNamed = 3;

// A group's effect on one outcome, or its difference from the first group, with the interval if there is one.
struct GroupLine {
  std::string label;
  std::optional<double> effect;
  const std::optional<AverageInterval>* interval;
  Index outcome = 0;

  [[nodiscard]] const OutcomeInterval* own() const { return *interval ? &(*interval)->outcomes[outcome] : nullptr; }
};

GroupLine line_of(const GroupRun& run, Index outcome) {
  return {.label = run.group.name,
          .effect = run.estimate ? std::optional(run.estimate->effects(outcome).average_effect) : std::nullopt,
          .interval = &run.interval,
          .outcome = outcome};
}

GroupLine line_of(const GroupEffects& groups, const GroupDifference& difference, Index outcome) {
  return {.label = fmt::format("{} minus {}", groups.runs[difference.group].group.name, groups.runs.front().group.name),
          .effect = difference.by_outcome[outcome],
          .interval = &difference.test,
          .outcome = outcome};
}

std::vector<GroupLine> all_group_lines(const GroupEffects& groups, Index outcome) {
  std::vector<GroupLine> lines;
  for (const GroupRun& run : groups.runs) lines.push_back(line_of(run, outcome));
  for (const GroupDifference& each : groups.differences) lines.push_back(line_of(groups, each, outcome));
  return lines;
}

Table line_table(const char* effect_column, const GroupLine& line) {
  Table table{.columns = {effect_column, "lower", "upper", "level", "p_value", "p_greater", "p_less", "placebos"},
              .rows = {Cells(8)}};
  if (const OutcomeInterval* own = line.own()) {
    table.rows = {{Cell(), own->average_effect.lower, own->average_effect.upper, (*line.interval)->level, own->p_value,
                   own->p_greater, own->p_less, (*line.interval)->placebos}};
  }
  table.rows[0][0] = line.effect;
  return table;
}

// The units that the group's effect is about: those that have a donor.
Index analysed_units(const GroupRun& run) { return run.estimate ? run.estimate->units.size() : run.group.units.size(); }

Table group_events(const GroupRun& run, Index outcome) {
  Table table{.columns = {"event_time", "effect", "units", "actual", "synthetic"}};
  if (!run.estimate) return table;
  const auto points = shown_path(*run.estimate, Clock::event, outcome);
  for (const MeanPoint& point : points)
    table.rows.push_back({point.time, point.gap(), point.units, point.actual, point.synthetic});
  if (run.design.spec->anticipation.value_or(0) > 0)
    table.add_column("anticipation", [&](Index i) { return points[i].is_anticipated; });
  return table;
}

// The field `interval` that the group's own run would have.
Json group_interval_json(const GroupRun& run) {
  if (!run.interval) return {};
  const Highlights none;
  Presentation own(run.design, *run.estimate, none, Extent::fields);
  present_interval(*run.interval, own);
  return own.report.fields["interval"];
}

Json group_json(const GroupRun& run, const Presentation& out) {
  Json json =
      record({{"group", run.group.name}, {"units", analysed_units(run)}, {"average_effect", line_of(run, 0).effect}});
  append(json, "interval", group_interval_json(run));
  Json treated = Json::array();
  for (const Index unit : run.group.units) {
    if (!run.estimate || std::ranges::count(run.design.treated, unit, &TreatedUnit::unit) > 0)
      treated.push_back(out.design.unit_name(unit));
  }
  append(json, "treated", std::move(treated));
  append(json, "event_study", to_records(group_events(run, 0)));
  Json outcomes = Json::array();
  for (Index k = 0; k < out.design.outcomes.size() && out.design.outcomes.size() > 1; ++k) {
    outcomes.push_back(
        record({{"outcome", out.spec().outcome[k].variable}, {"average_effect", line_of(run, k).effect}}));
    append(outcomes.back(), "event_study", to_records(group_events(run, k)));
  }
  if (!outcomes.empty()) append(json, "outcomes", std::move(outcomes));
  if (run.estimate && run.estimate->details)
    run.estimate->details->add_fields(json, run.design, run.estimate->units.front());
  append(json, "warnings", warnings_json(run.warnings));
  append(json, "error", run.estimate ? Json() : Json(run.error));
  return json;
}

void add_group_data(const GroupEffects& groups, Presentation& out) {
  Table effects{.columns = {"outcome", "group", "units"}};
  Table events{.columns = {"outcome", "group"}};
  Table differences{.columns = {"outcome", "group", "reference"}};
  for (Index outcome = 0; outcome < out.design.outcomes.size(); ++outcome) {
    const std::string& name = out.spec().outcome[outcome].variable;
    for (const GroupRun& run : groups.runs) {
      effects.stack({name, run.group.name, analysed_units(run)}, line_table("average_effect", line_of(run, outcome)));
      if (run.estimate) events.stack({name, run.group.name}, group_events(run, outcome));
    }
    for (const GroupDifference& each : groups.differences) {
      differences.stack({name, groups.runs[each.group].group.name, groups.runs.front().group.name},
                        line_table("difference", line_of(groups, each, outcome)));
    }
  }
  Json list = Json::array();
  for (const GroupRun& run : groups.runs) list.push_back(group_json(run, out));
  out.field("groups", std::move(list));
  out.table("groups", std::move(effects));
  if (!events.rows.empty()) out.table("group_event_study", std::move(events));
  out.field("group_differences",
            differences.rows.empty() ? Json::array() : out.table("group_differences", std::move(differences)));
}

DisplayTable groups_display(const GroupEffects& groups, const Presentation& out, Index outcome) {
  DisplayTable table{
      .headings = {out.design.outcomes.size() > 1 ? outcome_name(out.spec(), outcome) : "Group", "Units", "Effect"}};
  const auto lines = all_group_lines(groups, outcome);
  const bool has_intervals = std::ranges::any_of(lines, [](const GroupLine& line) { return line.own() != nullptr; });
  if (has_intervals) table.headings.insert(table.headings.end(), {"Interval", "Level", "p"});
  for (const GroupLine& line : lines) {
    const Index k = table.rows.size();
    Names& row = table.rows.emplace_back(
        Names{line.label, k < groups.runs.size() ? std::to_string(analysed_units(groups.runs[k])) : "",
              line.effect ? rounded_text(*line.effect) : "failed"});
    if (const OutcomeInterval* own = line.own())
      row.insert(row.end(),
                 {range_text(own->average_effect), level_text((*line.interval)->level), p_text(own->p_value)});
    row.resize(table.headings.size());
  }
  table.file = "groups.csv";
  return table;
}

// A sentence on the choices that the method has made for the groups, unless they are all the study's own.
std::string differing_choices(const GroupEffects& groups, const Estimate& study) {
  Names choices;
  bool do_differ = false;
  for (const GroupRun& run : groups.runs) {
    if (!study.details || !run.estimate || !run.estimate->details) continue;
    choices.push_back(fmt::format("{} for {}", run.estimate->details->choice_text(), run.group.name));
    do_differ |= run.estimate->details->choice_text() != study.details->choice_text();
  }
  if (!do_differ) return "";
  return fmt::format(
      "Each group has made its own choice: {}. That alone can make them differ, so also try one number for all.",
      listing(choices));
}

Section groups_section(const GroupEffects& groups, const Presentation& out) {
  Section section{.title = "Groups by " + *out.spec().groups};
  for (Index outcome = 0; outcome < out.design.outcomes.size(); ++outcome)
    section.show(groups_display(groups, out, outcome));
  for (const GroupRun& run : groups.runs) {
    for (const Warning& warning : run.warnings) {
      if (!warning.doubt.empty())
        section.say(fmt::format("The effect for {} is in doubt: {}.", run.group.name, warning.doubt));
    }
  }
  if (std::string sentence = differing_choices(groups, out.estimate); !sentence.empty())
    section.say(std::move(sentence));
  std::set<long> last_event_times;
  for (const GroupRun& run : groups.runs) {
    if (run.estimate) last_event_times.insert(mean_path(*run.estimate, Clock::event).back().time);
  }
  if (last_event_times.size() > 1) {
    section.say(fmt::format(
        R"(The groups are followed for {0} to {1} periods after their starts, so an effect that grows would )"
        R"(differ by that alone. "horizon": {0} compares them over the same periods.)",
        *last_event_times.begin(), *last_event_times.rbegin()));
  }
  if (groups.differences.size() > 1)
    section.say("Each p-value is for one comparison, and does not allow for the others.");
  section.passages.push_back(
      {.text = "Each group is estimated as if it alone were treated, with the other groups out of the pool.",
       .only = Length::full});
  return section;
}

std::string groups_result(const GroupEffects& groups, const Presentation& out) {
  std::vector<GroupLine> lines;
  for (const GroupRun& run : groups.runs) {
    if (run.estimate) lines.push_back(line_of(run, 0));
  }
  if (lines.empty()) return "No group could be estimated";
  const auto part = [](const GroupLine& line) {
    return fmt::format("{} for {}", rounded_text(*line.effect), first_words(line.label, kNameWords));
  };
  if (lines.size() > kMostGroupsNamed) {
    const auto [least, most] = std::ranges::minmax(lines, {}, &GroupLine::effect);
    return fmt::format("By {}, the effect runs from {} to {}", *out.spec().groups, part(least), part(most));
  }
  Names parts;
  for (const GroupLine& line : lines) parts.push_back(part(line));
  return fmt::format("By {}, the effect is {}", *out.spec().groups, listing(parts));
}

void add_groups_figure(const GroupEffects& groups, Presentation& out, Index outcome) {
  RowChart chart{
      .text = {.title = "", .x_label = "Average effect on " + outcome_phrase(out.spec(), outcome), .y_label = ""}};
  const auto lines = all_group_lines(groups, outcome);
  for (Index k = 0; k < lines.size(); ++k) {
    if (!lines[k].effect) continue;
    const bool is_difference = k >= groups.runs.size();
    RowChart::Row row{.label = lines[k].label,
                      .marks = {{.value = *lines[k].effect, .marker = is_difference ? Marker::diamond : Marker::dot}}};
    if (const OutcomeInterval* own = lines[k].own()) {
      row.range = {own->average_effect.lower, own->average_effect.upper};
      row.note = std::isinf(own->average_effect.upper - own->average_effect.lower) ? "unbounded" : "";
    }
    chart.rows.push_back(std::move(row));
  }
  if (chart.rows.empty()) return;
  chart.fold_rest(45, "row");
  chart.legend = {{.label = "Effect on a group", .marker = Marker::dot, .colour = colour::kBlue}};
  if (lines.size() > groups.runs.size())
    chart.legend.push_back({.label = "Difference between groups", .marker = Marker::diamond, .colour = colour::kBlue});
  out.figure(numbered("groups", outcome),
             fmt::format("The average effect on each group by {}, and below as diamonds the differences from the first "
                         "group. Whiskers are intervals.",
                         *out.spec().groups),
             chart);
}

void add_group_event_study(const GroupEffects& groups, Presentation& out, Index outcome) {
  LineChart chart{.text = {.title = "",
                           .x_label = "Periods since the start of treatment",
                           .y_label = "Effect on " + outcome_phrase(out.spec(), outcome)},
                  .x_axis = {},
                  .zero_line = true};
  chart.events = {{.x = 0, .label = out.spec().labels.value_or(LabelSpec{}).treatment.value_or("Treatment")}};
  Interval times{.lower = 0, .upper = 0};
  for (const GroupRun& run : groups.runs) {
    if (!run.estimate) continue;
    Points points;
    for (const MeanPoint& point : shown_path(*run.estimate, Clock::event, outcome)) {
      points.push_back({static_cast<double>(point.time), point.gap()});
      times.include(points.back().x);
    }
    if (groups.runs.size() <= kGroupStrokes.size()) {
      chart.add(std::move(points), kGroupStrokes.at(chart.series.size()), run.group.name);
    } else {
      chart.series.push_back(
          {.points = std::move(points), .stroke = {.colour = colour::kGrey}, .name = run.group.name});
    }
  }
  if (chart.series.empty()) return;
  if (chart.legend.empty())
    chart.legend.push_back({.label = counted(chart.series.size(), "group"), .line = chart.series.front().stroke});
  std::ranges::reverse(chart.legend);  // into the order of the groups
  chart.x_axis = count_axis(times.lower, times.upper);
  out.figure(numbered("group_event_study", outcome),
             fmt::format("The gap in {} for each group by {}: actual minus synthetic, averaged over the group's units.",
                         outcome_phrase(out.spec(), outcome), *out.spec().groups),
             chart);
}

}  // namespace

void present_groups(const GroupEffects& groups, Presentation& out) {
  if (out.wants(Extent::fields)) add_group_data(groups, out);
  out.add(Topic::estimate, groups_section(groups, out));
  Answer answer{.result = groups_result(groups, out)};
  const auto doubted = std::ranges::count_if(groups.runs, [](const GroupRun& run) {
    return std::ranges::any_of(run.warnings, [](const Warning& warning) { return !warning.doubt.empty(); });
  });
  if (doubted > 0) answer.result += fmt::format("; in doubt for {}", counted(static_cast<Index>(doubted), "group"));
  for (const GroupRun& run : groups.runs) {
    const GroupLine line = line_of(run, 0);
    if (answer.doubt.empty() && line.own() != nullptr && line.own()->average_effect.excludes_zero() &&
        *line.effect * out.estimate.effects().average_effect < 0)
      answer.doubt = fmt::format("for the group {} the effect has the other sign, at {}",
                                 first_words(line.label, kNameWords), rounded_text(*line.effect));
  }
  out.answer(std::move(answer));
  if (!out.wants(Extent::figures)) return;
  for (Index outcome = 0; outcome < out.design.outcomes.size(); ++outcome) {
    add_groups_figure(groups, out, outcome);
    add_group_event_study(groups, out, outcome);
    out.report.typeset.emplace_back(numbered("groups", outcome), groups_display(groups, out, outcome));
  }
}

}  // namespace synthctl
