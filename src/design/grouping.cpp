#include "design/grouping.hpp"

#include <algorithm>
#include <cmath>

#include "design/data_check.hpp"
#include "design/unit_columns.hpp"
#include "panel/number.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

// The unit's values of a variable that gives the groups. One from which the treatment column is derived, such as a
// column of 0, 1 and 2, changes at the start, and so counts only while the treatment is on.
Names group_values(const Design& design, const Assignment::Treatment& treatment, const Panel& flags) {
  const Spec& spec = *design.spec;
  const bool is_arm = spec.treatment_column && find_name(spec.inputs_of(*spec.treatment_column), *spec.groups);
  const Panel& panel = spec.treatment_column ? flags : *design.stages.prepared->panel;
  const Index variable = find_name(panel.variables, *spec.groups).value();
  Indices periods = first_indices(panel.axis.size());
  if (is_arm) {
    periods = without(periods, periods_switched_off(spec, flags, treatment.unit, treatment.start));
    std::erase_if(periods, [&](Index period) { return period < treatment.start; });
  }
  Names texts;
  for (const Index period : periods) {
    const double value = panel.value(treatment.unit, period, variable);
    if (std::isfinite(value)) keep_two_least(texts, exact_text(value));
  }
  return texts;
}

// The texts that a treated unit has in the column of groups: one, unless something is wrong.
Names group_texts(const Design& design, const Assignment::Treatment& treatment, const Panel& flags) {
  if (design.spec->has_groups_in_variable()) return group_values(design, treatment, flags);
  const Names& texts = design.panel->attributes.at(*design.spec->groups)[treatment.unit];
  const ColumnStyle& style = design.panel->attribute_styles.at(*design.spec->groups);
  return style.holds_numbers && texts.size() == 1 && is_missing_marker(texts[0]) ? Names{} : texts;
}

// As in conditions, "A" is "a", and "01" is "1.0". A group takes the spelling that sorts first.
std::vector<TreatedGroup> merged_spellings(const std::map<std::string, Indices>& by_text, const ColumnStyle& style) {
  std::map<std::string, TreatedGroup, decltype(&unit_name_less)> merged(unit_name_less);
  for (const auto& [text, units] : by_text) {
    const auto number = parse_number(text, style.decimal);
    const std::string key = number ? exact_text(*number) : fold(text);
    const std::string& name = number && text.ends_with(".0") ? key : text;
    Indices& members =
        merged
            .try_emplace(key,
                         TreatedGroup{.name = style.labels.contains(name) ? style.labels.at(name) : name, .units = {}})
            .first->second.units;
    members.insert(members.end(), units.begin(), units.end());
    std::ranges::sort(members);
  }
  std::vector<TreatedGroup> groups;
  for (auto& entry : merged) groups.push_back(std::move(entry.second));
  return groups;
}

}  // namespace

Grouping find_groups(Spec given_spec, const Design& design, const std::vector<Assignment::Treatment>& treatments,
                     const Panel& flags) {
  const std::string& column = *design.spec->groups;
  Grouping grouping{.given_spec = std::move(given_spec)};
  std::map<std::string, Indices> members;
  FaultList faults;
  for (const Assignment::Treatment& treatment : treatments) {
    grouping.treated.push_back(treatment.unit);
    if (std::ranges::count(design.set_aside, treatment.unit) > 0) continue;
    const Names texts = group_texts(design, treatment, flags);
    if (texts.size() == 1) {
      members[texts.front()].push_back(treatment.unit);
      continue;
    }
    faults.add(not_one_text(design, treatment.unit, in_quotes(column), texts),
               R"("groups" needs a column that gives each treated unit one value throughout.)");
  }
  faults.raise(design.panel->source);
  grouping.groups =
      merged_spellings(members, design.spec->has_groups_in_variable() ? ColumnStyle{.labels = {}, .decimal = '.'}
                                                                      : design.panel->attribute_styles.at(column));

  const Spec& given = grouping.given_spec;
  if (design.is_staggered() && std::ranges::count(given.predictors, Aggregate::each, &PredictorSpec::aggregate) > 0) {
    grouping.stored_spec = design.stored_spec();
    grouping.stored_spec->predictors = given.predictors;
    grouping.stored_spec->predictor_weights = given.predictor_weights;
  }
  return grouping;
}

}  // namespace synthctl
