#include "batch/comparison.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "batch/comparison_spread.hpp"
#include "report/estimate/phrases.hpp"
#include "report/render/chart_frame.hpp"
#include "report/render/figure_warnings.hpp"
#include "report/render/render.hpp"

namespace synthctl {
namespace {

struct ValidationRank {
  Index group;
  Index rank;
  Index size;  // of the group
};

// Cross-validated specs that predict the same values form a group, within which they are ranked by their validation
// RMSPE. Specs with equal RMSPEs share a rank, and a spec that does not cross-validate has none.
std::vector<std::optional<ValidationRank>> validation_ranks(const Comparison& rows) {
  struct Group {
    Index number = 0;
    Vector criteria{};
  };
  std::map<std::string, Group> groups;
  for (const ComparisonRow& row : rows) {
    if (!row.validation.empty()) {
      groups.try_emplace(row.validation, Group{.number = groups.size() + 1})
          .first->second.criteria.push_back(row.criterion);
    }
  }
  for (auto& group : groups) std::ranges::sort(group.second.criteria);
  std::vector<std::optional<ValidationRank>> result(rows.size());
  for (Index i = 0; i < rows.size(); ++i) {
    if (rows[i].validation.empty()) continue;
    const auto& [number, criteria] = groups[rows[i].validation];
    const auto better = std::ranges::lower_bound(criteria, rows[i].criterion * (1 - 1e-9)) - criteria.begin();
    result[i] = {.group = number, .rank = static_cast<Index>(better) + 1, .size = criteria.size()};
  }
  return result;
}

// The table of comparison.csv and comparison.json.
Table comparison_table(const Comparison& rows) {
  const auto text = [](const std::string& value) { return value.empty() ? Cell() : Cell(value); };
  const auto ranks = validation_ranks(rows);
  Table table{.columns = {"spec", "method", "outcome", "treated", "criterion", "search_status", "pre_rmspe",
                          "average_effect", "rmspe_ratio", "p_value", "validation_group", "validation_rank", "warnings",
                          "error"}};
  Names grid_keys;
  for (const ComparisonRow& row : rows) {
    const auto& place = ranks[table.rows.size()];
    table.rows.push_back({row.name, text(row.method), text(row.outcome), text(row.treated), row.criterion,
                          text(row.search_status), row.pre_rmspe, row.average_effect, row.rmspe_ratio, row.p_value,
                          place ? Cell(place->group) : Cell(), place ? Cell(place->rank) : Cell(), row.warnings.size(),
                          text(row.error)});
    for (const auto& choice : row.choices) {
      if (std::ranges::count(grid_keys, choice.first) == 0) grid_keys.push_back(choice.first);
    }
  }
  for (const std::string& key : grid_keys) {
    table.add_column("grid." + key, [&](Index i) {
      const auto choice = std::ranges::find(rows[i].choices, key, [](const auto& each) { return each.first; });
      return choice == rows[i].choices.end() ? Cell() : Cell(choice->second);
    });
  }
  std::set<std::string> measures;
  for (const ComparisonRow& row : rows) {
    for (const auto& measure : row.measures) measures.insert(measure.first);
  }
  for (const std::string& name : measures) {
    table.add_column(name,
                     [&](Index i) { return rows[i].measures.contains(name) ? rows[i].measures.at(name) : kMissing; });
  }
  return table;
}

// The row stores an unbounded end as the largest double. Doubling that gives infinity again.
Interval interval_of(const ComparisonRow& row) {
  const auto end = [](double value) {
    return std::abs(value) == std::numeric_limits<double>::max() ? value * 2 : value;
  };
  return {.lower = end(row.interval.at(0)), .upper = end(row.interval.at(1))};
}

// The distinct labels of the intervals that the rows show.
Names interval_labels(const Comparison& rows) {
  Names labels;
  for (const ComparisonRow& row : rows) {
    if (!row.interval.empty() && std::ranges::count(labels, row.interval_label) == 0)
      labels.push_back(row.interval_label);
  }
  return labels;
}

// Inserts the column "Placebo error" before the search's status. Returns false if no spec has that measure.
bool add_placebo_errors(const Comparison& rows, DisplayTable& table) {
  const auto has_error = [](const ComparisonRow& row) { return row.measures.contains("placebo_rmspe"); };
  if (std::ranges::none_of(rows, has_error)) return false;
  table.headings.insert(table.headings.end() - 2, "Placebo error");
  for (Index k = 2; k < table.text_columns.size(); ++k) ++table.text_columns[k];
  for (Index i = 0; i < rows.size(); ++i) {
    if (!rows[i].error.empty()) continue;
    table.rows[i].insert(table.rows[i].end() - 2,
                         has_error(rows[i]) ? rounded_text(rows[i].measures.at("placebo_rmspe")) : "");
  }
  return true;
}

// The comparison follows the key `figures` of the first spec that ran.
FiguresSpec comparison_settings(const Comparison& rows) {
  const auto first = std::ranges::find(rows, "", &ComparisonRow::error);
  return first == rows.end() ? FiguresSpec{} : first->figure;
}

void warn_of_comparison_settings(const Comparison& rows, const Figure& figure, Warnings& warnings) {
  const auto differs = [&](const ComparisonRow& row) {
    FigureSettings own = row.figure.of(kComparisonFigure);
    own.y_range = figure.settings.y_range;  // Neither of these two changes this figure.
    own.donor_average = figure.settings.donor_average;
    return row.error.empty() && own != figure.settings;
  };
  if (const auto other = std::ranges::find_if(rows, differs); other != rows.end()) {
    warn(warnings, WarningCode::figure_setting,
         "The specs differ in \"figures\". The comparison follows the first that ran, and not {}.",
         in_quotes(other->name));
  }
  if (figure.settings != FigureSettings{}) warn_of_figure_settings(comparison_settings(rows), {figure}, warnings);
}

Figure comparison_figure(const Comparison& rows) {
  RowChart chart{.text = {.title = "", .x_label = "Average effect", .y_label = ""}};
  for (const ComparisonRow& row : rows) {
    if (!row.error.empty()) continue;
    chart.rows.push_back({.label = row.full_name.empty() ? row.name : row.full_name,
                          .marks = {{.value = row.average_effect}},
                          .note = std::isnan(row.p_value) ? "" : p_text(row.p_value)});
    if (!std::isnan(row.p_value)) chart.notes_heading = "Placebo p";
    if (!row.interval.empty()) chart.rows.back().range = {interval_of(row).lower, interval_of(row).upper};
  }
  const auto spreads = effect_spreads(rows);
  const bool has_one_measure = !spreads.empty() && std::ranges::all_of(spreads, [&](const EffectSpread& spread) {
    return spread.measure == spreads.front().measure;
  });
  chart.text.x_label += has_one_measure ? " on " + spreads.front().outcome : ", each in its own outcome's units";
  chart.fold_rest(40, "spec");
  const Names labels = interval_labels(rows);
  if (!labels.empty())
    chart.legend = {{.label = labels.size() == 1 ? labels.front() : "Intervals, of different kinds or levels",
                     .line = kWhiskerInRows}};
  return {.name = kComparisonFigure,
          .caption = "The average effect under each spec.",
          .chart = std::move(chart),
          .settings = comparison_settings(rows).of(kComparisonFigure)};
}

Section specs_section(const Comparison& rows) {
  const auto ranks = validation_ranks(rows);
  const bool several_groups = std::ranges::any_of(ranks, [](const auto& place) { return place && place->group > 1; });
  const bool ranked = std::ranges::any_of(ranks, [](const auto& place) { return place && place->size > 1; });
  DisplayTable table{.headings = {"Spec", "Method", "Criterion", "Effect", "Ratio", "Its p", "Search",
                                  ranked ? "Validation rank" : ""},
                     .text_columns = {0, 1, 6, 7}};
  for (const ComparisonRow& row : rows) {
    const auto& place = ranks[table.rows.size()];
    std::string rank;
    if (place && ranked) {
      rank = fmt::format("{} of {}{}", place->rank, place->size,
                         several_groups ? fmt::format(" in group {}", place->group) : "");
    }
    table.rows.push_back(!row.error.empty()
                             ? Names{row.name, "failed"}
                             : Names{row.name, row.method, rounded_text(row.criterion, 5),
                                     rounded_text(row.average_effect, 5),
                                     std::isnan(row.rmspe_ratio) ? "none" : fmt::format("{:.3f}", row.rmspe_ratio),
                                     std::isnan(row.p_value) ? "" : p_text(row.p_value), row.search_status, rank});
  }
  const Names labels = interval_labels(rows);
  if (!labels.empty()) table.headings.insert(table.headings.begin() + 4, "Interval");
  if (!labels.empty()) table.text_columns = {0, 1, 7, 8};
  for (Index i = 0; i < rows.size() && !labels.empty(); ++i) {
    if (!rows[i].error.empty()) continue;
    const auto kind = std::ranges::find(labels, rows[i].interval_label) - labels.begin();
    const std::string mark = labels.size() > 1 ? fmt::format(" [{}]", kind + 1) : "";
    table.rows[i].insert(table.rows[i].begin() + 4,
                         rows[i].interval.empty() ? "" : range_text(interval_of(rows[i])) + mark);
  }
  const bool has_errors = add_placebo_errors(rows, table);
  table.file = "comparison.csv";
  Section section{.title = "Specs"};
  section.show(table);
  std::string legend = "The criterion is the RMSPE over the fit or validation period.";
  if (ranked) {
    legend += " Cross-validated specs with the same outcome, treated unit and validation period are ranked by it.";
  }
  Names moved;
  for (const ComparisonRow& row : rows) {
    if (row.search_status == "optimal" && has_warning(row.warnings, WarningCode::nearly_collinear))
      moved.push_back(row.name);
  }
  if (!moved.empty())
    legend += fmt::format(" In {}, the proof is for predictors made exactly collinear.", listing(moved));
  section.say(legend);
  if (has_errors)
    section.say("The placebo error is the donors' RMSPE after the start. It does not depend on the effect.");
  for (Index k = 0; k < labels.size(); ++k) {
    section.say(fmt::format("Interval{}: {}.", labels.size() > 1 ? fmt::format(" [{}]", k + 1) : "", labels[k]));
  }
  Names doubted;
  for (const ComparisonRow& row : rows) {
    if (row.is_in_doubt()) doubted.push_back(row.name);
  }
  if (!doubted.empty()) section.say(fmt::format("Serious warnings put the effect in doubt in {}.", listing(doubted)));
  return section;
}

// "Finland: comparison of 4 specs". It names the treated unit only if all specs that ran have the same.
std::string comparison_title(const Comparison& rows) {
  std::set<std::pair<std::string, std::string>> treated;
  for (const ComparisonRow& row : rows) {
    if (row.error.empty()) treated.emplace(row.treated, row.treated_key);
  }
  const auto failed = std::ranges::count_if(rows, [](const ComparisonRow& row) { return !row.error.empty(); });
  return fmt::format("{} of {}{}",
                     treated.size() == 1 ? printable(treated.begin()->first) + ": comparison" : "Comparison",
                     counted(rows.size(), "spec"), failed > 0 ? fmt::format(", of which {} failed", failed) : "");
}

Document comparison_document(const Comparison& rows, SpreadTables tables) {
  const auto spreads = effect_spreads(rows);
  Document document{.title = comparison_title(rows),
                    .subtitle = "",
                    .finding = comparison_opening(spreads, rows),
                    .sections = spread_sections(spreads, tables)};
  document.sections.push_back(specs_section(rows));
  return document;
}

// The terminal gets the specs' warnings and errors as messages, and the report gets them in a table.
Report comparison_report(const Comparison& rows) {
  Report report{.document = comparison_document(rows, SpreadTables::all), .figures = {comparison_figure(rows)}};
  DisplayTable problems{.headings = {"Spec", "Problem"}, .text_columns = {0, 1}, .file = "the specs' own results"};
  for (const ComparisonRow& row : rows) {
    if (!row.error.empty())
      problems.rows.push_back({row.name, "It failed. The column error of comparison.csv says why."});
    for (const Warning& warning : row.warnings) {
      if (!warning.doubt.empty()) problems.rows.push_back({row.name, warning.message});
    }
  }
  if (!problems.rows.empty()) {
    report.document.sections.push_back({.title = "Failures and serious warnings"});
    report.document.sections.back().show(std::move(problems));
  }
  return report;
}

}  // namespace

std::string comparison_json(const Comparison& rows) {
  Json json;
  append(json, "format_version", kFormatVersion);
  append(json, "specs", to_records(comparison_table(rows)));
  append(json, "spread", spreads_json(effect_spreads(rows), rows));
  return to_text(json);
}

std::string comparison_text(const Comparison& rows) {
  return to_plain_text(comparison_document(rows, SpreadTables::beyond_opening), Length::full);
}

Warnings write_comparison(const Comparison& rows, const std::string& folder, bool with_figure, const Names& inputs,
                          ExtraFiles extras) {
  OutputFiles files{{.name = "comparison.csv", .content = to_csv(comparison_table(rows))}};
  if (with_figure) {
    const Report report = comparison_report(rows);
    const std::string drawing = to_svg(report.figures.front());
    files.push_back({.name = "figures/comparison.svg", .content = drawing});
    files.push_back(
        {.name = "report.html", .content = to_html(report, {drawing_for_report(report.figures.front(), drawing)})});
  }
  if (extras.charts) files.push_back({.name = "charts.json", .content = to_charts_json({comparison_figure(rows)})});
  if (extras.for_host) {
    files.push_back({.name = ".host-charts", .content = to_charts_json({comparison_figure(rows)})});
    files.push_back({.name = ".host-tables",
                     .more = [&rows](const Sink& sink) { write_frame("comparison", comparison_table(rows), sink); }});
  }
  files.push_back({.name = "comparison.json", .content = comparison_json(rows)});
  Warnings warnings = OutputFolder(folder, inputs, ".synthctl-batch-files").write(files);
  if (with_figure) warn_of_comparison_settings(rows, comparison_figure(rows), warnings);
  return warnings;
}

}  // namespace synthctl
