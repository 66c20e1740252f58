#include "design/grouping.hpp"

#include <algorithm>
#include <cmath>

#include "design/unit_columns.hpp"
#include "panel/number.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

// The unit's texts in the column of groups. A column of 0, 1 and 2 from which the treatment column is derived changes
// at the start, so it counts only while the treatment is on.
Names group_texts(const Design& design, const Assignment::Treatment& treatment, const Panel& flags) {
  const Spec& spec = *design.spec;
  const Panel& panel = *design.stages.as_read;
  Names texts = panel.attributes.at(*spec.groups)[treatment.unit];
  if (panel.attribute_styles.at(*spec.groups).holds_numbers && texts.size() == 1 && is_missing_marker(texts[0]))
    return {};
  if (!spec.treatment_column || !find_name(spec.inputs_of(*spec.treatment_column), *spec.groups)) return texts;
  const Index variable = find_name(panel.variables, *spec.groups).value();
  texts.clear();
  for (const Index period :
       without(first_indices(panel.axis.size()), periods_switched_off(spec, flags, treatment.unit, treatment.start))) {
    const double value = panel.value(treatment.unit, period, variable);
    if (period >= treatment.start && std::isfinite(value)) keep_two_least(texts, exact_text(value));
  }
  return texts;
}

}  // namespace

Grouping find_groups(Spec given_spec, const Design& design, const std::vector<Assignment::Treatment>& treatments,
                     const Panel& flags) {
  const std::string& column = *design.spec->groups;
  Grouping grouping{.given_spec = std::move(given_spec)};
  std::map<std::string, Indices, decltype(&unit_name_less)> members(unit_name_less);
  FaultList faults;
  for (const Assignment::Treatment& treatment : treatments) {
    grouping.treated.push_back(treatment.unit);
    if (std::ranges::count(design.set_aside, treatment.unit) > 0) continue;
    const Names texts = group_texts(design, treatment, flags);
    if (texts.size() == 1) {
      members[texts.front()].push_back(treatment.unit);
      continue;
    }
    faults.add(
        fmt::format("{}: {} is {}.", in_quotes(design.unit_name(treatment.unit)), in_quotes(column),
                    texts.empty() ? "empty" : fmt::format("both {} and {}", in_quotes(texts[0]), in_quotes(texts[1]))),
        R"("groups" needs a column that gives each treated unit one value throughout.)");
  }
  faults.raise(design.panel->source);
  const ValueLabels& labels = design.panel->attribute_styles.at(column).labels;
  for (auto& [text, units] : members)
    grouping.groups.push_back({.name = labels.contains(text) ? labels.at(text) : text, .units = std::move(units)});
  return grouping;
}

}  // namespace synthctl
