#include "batch/comparison.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "report/estimate/phrases.hpp"
#include "report/render/chart_frame.hpp"
#include "report/render/render.hpp"

namespace synthctl {
namespace {

struct Standing {
  Index group;
  Index rank;
  Index size;
};

// Cross-validated specs that predict the same thing, by their validation RMSPE. Equal ones share a rank.
std::vector<std::optional<Standing>> standings(const Comparison& rows) {
  std::map<std::string, std::pair<Index, Vector>> groups;
  for (const ComparisonRow& row : rows) {
    if (!row.validation.empty()) {
      groups.try_emplace(row.validation, groups.size() + 1, Vector{}).first->second.second.push_back(row.criterion);
    }
  }
  for (auto& group : groups) std::ranges::sort(group.second.second);
  std::vector<std::optional<Standing>> result(rows.size());
  for (Index i = 0; i < rows.size(); ++i) {
    if (rows[i].validation.empty()) continue;
    const auto& [number, criteria] = groups[rows[i].validation];
    const auto better = std::ranges::lower_bound(criteria, rows[i].criterion * (1 - 1e-9)) - criteria.begin();
    result[i] = {number, static_cast<Index>(better) + 1, criteria.size()};
  }
  return result;
}

Table comparison_table(const Comparison& rows) {
  const auto text = [](const std::string& value) { return value.empty() ? Cell() : Cell(value); };
  const auto ranks = standings(rows);
  Table table{{"spec", "method", "outcome", "treated", "criterion", "search_status", "pre_rmspe", "average_effect",
               "rmspe_ratio", "p_value", "validation_group", "validation_rank", "warnings", "error"}};
  Names grid_keys;
  for (const ComparisonRow& row : rows) {
    const auto& standing = ranks[table.rows.size()];
    table.rows.push_back({row.name, text(row.method), text(row.outcome), text(row.treated), row.criterion,
                          text(row.search_status), row.pre_rmspe, row.average_effect, row.rmspe_ratio, row.p_value,
                          standing ? Cell(standing->group) : Cell(), standing ? Cell(standing->rank) : Cell(),
                          row.warnings.size(), text(row.error)});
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

Interval interval_of(const ComparisonRow& row) {
  const auto end = [](double value) {
    return std::abs(value) == std::numeric_limits<double>::max() ? value * 2 : value;
  };
  return {end(row.interval.at(0)), end(row.interval.at(1))};
}

// The kinds of interval in the rows, each once.
Names interval_labels(const Comparison& rows) {
  Names labels;
  for (const ComparisonRow& row : rows) {
    if (!row.interval.empty() && std::ranges::count(labels, row.interval_label) == 0)
      labels.push_back(row.interval_label);
  }
  return labels;
}

// Just before the search's status. False if no spec has one.
bool add_prediction_errors(const Comparison& rows, DisplayTable& table) {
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

std::string comparison_figure(const Comparison& rows) {
  RowChart chart{.text = {"", "Average effect", ""}};
  Names outcomes;
  for (const ComparisonRow& row : rows) {
    if (!row.error.empty()) continue;
    chart.rows.push_back({.label = row.name,
                          .marks = {{row.average_effect}},
                          .note = std::isnan(row.p_value) ? "" : "p = " + p_text(row.p_value)});
    if (!row.interval.empty()) chart.rows.back().range = {interval_of(row).lower, interval_of(row).upper};
    if (std::ranges::count(outcomes, row.outcome) == 0) outcomes.push_back(row.outcome);
  }
  chart.text.x_label += outcomes.size() == 1 ? " on " + outcomes.front() : ", each in its own outcome's units";
  chart.fold_rest(40, "spec");
  const Names labels = interval_labels(rows);
  if (!labels.empty())
    chart.legend = {
        {labels.size() == 1 ? labels.front() : "Intervals, of different kinds or levels", Stroke{colour::kInk, 1.3}}};
  return draw(chart, "The average effect under each spec.");
}

}  // namespace

std::string comparison_json(const Comparison& rows) {
  Json json;
  append(json, "format_version", kFormatVersion);
  append(json, "specs", to_records(comparison_table(rows)));
  return to_text(json);
}

std::string comparison_text(const Comparison& rows) {
  const auto ranks = standings(rows);
  const bool several_groups =
      std::ranges::any_of(ranks, [](const auto& standing) { return standing && standing->group > 1; });
  const bool ranked = std::ranges::any_of(ranks, [](const auto& standing) { return standing && standing->size > 1; });
  DisplayTable table{{"Spec", "Method", "Criterion", "Effect", "Ratio", "p", "Search", ranked ? "Validation rank" : ""},
                     {},
                     {0, 1, 6, 7}};
  Index failed = 0;
  for (const ComparisonRow& row : rows) {
    const auto& standing = ranks[table.rows.size()];
    std::string rank;
    if (standing && ranked) {
      rank = fmt::format("{} of {}{}", standing->rank, standing->size,
                         several_groups ? fmt::format(" in group {}", standing->group) : "");
    }
    failed += row.error.empty() ? 0 : 1;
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
  const bool has_errors = add_prediction_errors(rows, table);
  table.file = "comparison.csv";
  Section section{"", {{"", table}}};
  section.say(ranked ? "The criterion is the RMSPE over the fit or validation period. Cross-validated specs with the "
                       "same outcome, treated unit and validation period are ranked by it."
                     : "The criterion is the RMSPE over the fit or validation period.");
  if (has_errors)
    section.say("The placebo error is the donors' RMSPE after the start. It does not depend on the effect.");
  for (Index k = 0; k < labels.size(); ++k) {
    section.say(fmt::format("Interval{}: {}.", labels.size() > 1 ? fmt::format(" [{}]", k + 1) : "", labels[k]));
  }
  return to_plain_text({counted(rows.size(), "spec") + (failed == 0 ? "" : fmt::format(", of which {} failed", failed)),
                        "",
                        {},
                        {section}},
                       Length::full);
}

Warnings write_comparison(const Comparison& rows, const std::string& folder, bool with_figure, const Names& inputs) {
  OutputFiles files{{"comparison.csv", to_csv(comparison_table(rows))}};
  if (with_figure) files.push_back({"figures/comparison.svg", comparison_figure(rows)});
  files.push_back({"comparison.json", comparison_json(rows)});
  return OutputFolder(folder, inputs, ".synthctl-batch-files").write(files);
}

}  // namespace synthctl
