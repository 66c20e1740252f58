// The command `check`, which shows what a spec would estimate without fitting anything.
#include "cli/hosted.hpp"
#include "cli/inputs.hpp"
#include "cli/progress.hpp"
#include "cli/terminal.hpp"
#include "design/treated_periods.hpp"
#include "fit/study.hpp"
#include "report/estimate/phrases.hpp"
#include "report/render/render.hpp"
#include "run/run.hpp"
#include "spec/keys.hpp"
#include "spec/spec_json.hpp"

namespace synthctl {
namespace {

Section data_section(const Panel& panel) {
  const TimeAxis& axis = panel.axis;
  const auto in_column = [](const std::string& column) {
    return column.empty() ? "in the header" : "in column " + in_quotes(column);
  };
  Section section{.title = "Data: " + panel.source};
  for (const std::string& note : panel.notes) section.say(note);
  section.say(fmt::format("{} {}", counted(panel.units.size(), "unit"), in_column(panel.unit_column())));
  const Index periods = axis.size() - panel.coming_periods;
  section.say(fmt::format("{} {}: {} from {} to {}", counted(periods, "period"), in_column(panel.time_column()),
                          plural_name(axis.times[0].kind), axis.label(0), axis.label(periods - 1)));
  section.say("variables read: " + join(panel.variables, ", "));
  return section;
}

Section study_section(const Design& design) {
  const Spec& spec = *design.spec;
  const TimeAxis& axis = design.panel->axis;
  Section section{.title = "Study"};
  section.say(fmt::format("method: {}", spec.method->name));
  Names outcomes;
  for (const Index variable : design.outcomes) outcomes.push_back(design.panel->variables[variable]);
  section.say("outcome: " + listing(outcomes));
  for (const Schedule* schedule : design.schedules()) {
    Indices units;
    for (const TreatedUnit& treated : design.treated) {
      if (treated.schedule.get() == schedule) units.push_back(treated.unit);
    }
    section.say(fmt::format("treated from {}: {}", axis.label(schedule->start), listing(design.unit_names(units))));
    if (!schedule->paused.empty()) section.say("paused: " + axis.describe(schedule->paused));
    if (!schedule->holes.empty()) section.say("missing, and left out: " + axis.describe(schedule->holes));
    if (!schedule->anticipated.empty()) section.say("anticipation: " + axis.describe(schedule->anticipated));
    section.say(fmt::format("before: {}; after: {}; {} period: {}", span_text(design, *schedule, false),
                            span_text(design, *schedule, true), spec.method->cross_validates() ? "validation" : "fit",
                            axis.describe(schedule->fit)));
  }
  section.say(
      fmt::format("{}: {}", counted(design.donors.size(), "donor"), listing(design.unit_names(design.donors), 60)));
  if (spec.donors.not_yet_treated)
    section.say(fmt::format("also donors: units still untreated at event time {}", *spec.horizon + 1));
  if (spec.donors.same) section.say("each treated unit draws only on donors with its " + in_quotes(*spec.donors.same));
  if (!design.treated_periods->left_out.empty())
    section.say("left out of the effect: " + design.treated_periods->left_out_text());
  for (const TreatedGroup& group : design.grouping ? design.grouping->groups : std::vector<TreatedGroup>{})
    section.say(fmt::format("group {}: {}", printable(group.name), listing(design.unit_names(group.units))));
  if (!spec.covariates.empty()) section.say("covariates: " + listing(spec.covariates));
  if (!spec.donors.where.empty())
    section.say(fmt::format("donors.where: kept {} of {} untreated units", spec.donors.include->size(),
                            design.panel->units.size() - design.treated.size()));
  Names analyses;
  for (const AnalysisSpec& analysis : spec.analyses) {
    if (analysis.is_on) analyses.emplace_back(analysis.info->name);
  }
  section.say("analyses: " + (analyses.empty() ? "none" : listing(analyses)));
  return section;
}

Section planned_predictors_section(const Design& design) {
  const Panel& panel = *design.panel;
  DisplayTable table{.headings = {"Name", "Aggregate", "Of", ""}, .text_columns = {0, 1, 2, 3}};
  if (design.spec->method->cross_validates()) table.headings.back() = "In training";
  const auto source_text = [&](const Source& source) {
    return panel.variables[source.variable] + ", " + panel.axis.describe(source.periods);
  };
  for (const PredictorPlan& plan : design.schedules().front()->predictors) {
    table.rows.push_back({plan.name(), name_of(plan.spec->aggregate), source_text(plan.main),
                          plan.training ? source_text(*plan.training) : ""});
  }
  Section section{.title = design.is_staggered() ? "Predictors, for the earliest start" : "Predictors"};
  section.show(table);
  return section;
}

Document describe_design(const Design& design) {
  Document document{.title = (is_hosted() ? "The spec" : design.spec->source) + " and its data can be used.",
                    .subtitle = "",
                    .finding = {},
                    .sections = {data_section(*design.panel), study_section(design)}};
  if (!design.spec->predictors.empty()) document.sections.push_back(planned_predictors_section(design));
  return document;
}

}  // namespace

ExitStatus check_command(const Arguments& arguments) {
  Progress progress(arguments);
  Inputs inputs = read_inputs(arguments);
  Warnings warnings;
  const Design design = checked_design(std::move(inputs.spec), inputs.panel, warnings);
  // Some faults and warnings, such as a constant predictor, appear only when a treated unit's matrices are built.
  const auto of_units =
      parallel_map(progress.workers(), "treated units", design.spec->predictors.empty() ? 0 : design.treated.size(),
                   [&](Index k) { return make_study(design, design.treated[k]).warnings; });
  for (const Warnings& own : of_units) merge_warnings(warnings, own);
  progress.end();
  print_warnings(warnings);
  if (arguments.json) {
    print_output(spec_text(design.stored_spec()));
  } else if (!arguments.quiet) {
    print_output(to_plain_text(describe_design(design)));
  }
  return ExitStatus::done;
}

}  // namespace synthctl
