#include "design/assignment.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "design/unit_columns.hpp"
#include "panel/conditions.hpp"
#include "spec/periods.hpp"

namespace synthctl {
namespace {

Indices find_units(const Panel& panel, const Names& names, const char* key) {
  Indices units;
  for (const std::string& name : names) units.push_back(panel.find_unit(name).value());
  Indices sorted = units;
  std::ranges::sort(sorted);
  const auto twice = std::ranges::adjacent_find(sorted);
  if (twice != sorted.end()) fail("\"{}\" lists {} twice. Keep one.", key, in_quotes(panel.units[*twice]));
  return units;
}

// The value that `items` gives to each of `units`. Throws if `items` lacks one of these units or names another, which
// is not in `set_aside`.
template <class Item>
std::vector<Item> value_for_each(const Panel& panel, const ByName<Item>& items, const Indices& units, const char* key,
                                 const Indices& set_aside = {}) {
  const Indices named = find_units(panel, items.names(), key);
  std::vector<Item> values;
  for (const Index unit : units) {
    const auto found = std::ranges::find(named, unit);
    if (found == named.end()) fail("\"{}\" lacks the treated unit {}.", key, in_quotes(panel.units[unit]));
    values.push_back(items[static_cast<Index>(found - named.begin())].second);
  }
  for (const Index unit : named) {
    if (std::ranges::count(units, unit) + std::ranges::count(set_aside, unit) == 0) {
      fail("\"{}\" names {}, which is not treated.", key, in_quotes(panel.units[unit]));
    }
  }
  return values;
}

// The treatments that `treated` and `treatment_start` give. The names in `spec` are rewritten as the data spell them.
std::vector<Assignment::Treatment> treated_by_name(Spec& spec, const Panel& panel) {
  const Indices units = find_units(panel, spec.treated, "treated");
  const auto& [common, each] = *spec.treatment_start;
  const std::vector<TimeText> starts = common ? static_cast<const std::vector<TimeText>&>(*common)
                                              : value_for_each(panel, each, units, "treatment_start");
  std::vector<Assignment::Treatment> treated;
  for (Index k = 0; k < units.size(); ++k) {
    const TimeText& start = starts[starts.size() == 1 ? 0 : k];
    const bool is_early = starts.size() > 1 && is_before_data(start, panel.axis, "treatment_start");
    if (is_early && !spec.min_pre_periods) {
      fail(R"(treatment_start: {} is treated from {}, which is outside the data: they begin in {}. Check the )"
           R"(start, or leave such units out with "min_pre_periods": 2.)",
           in_quotes(panel.units[units[k]]), printable(start.text), panel.axis.label(0));
    }
    treated.push_back({.unit = units[k], .start = is_early ? 0 : find_start(start, panel.axis, "treatment_start")});
    spec.treated[k] = panel.units[units[k]];
  }
  std::ranges::sort(treated, {}, &Assignment::Treatment::unit);
  return treated;
}

// Removes the donors that fail a condition of `donors.where`.
void keep_donors_where(const Spec& spec, const Panel& panel, Indices& donors) {
  FaultList faults;
  for (const auto& [column, condition] : spec.donors.where) {
    ConditionTest test("donors.where." + column, condition, panel.attribute_styles.at(column), panel.axis.date_order);
    // All units are tested first, so that a value is reported as unmatched only if no unit at all has it.
    for (const Names& texts : panel.attributes.at(column)) test(texts.empty() ? "" : texts[0]);
    test.report_unmatched("unit", faults);
    std::erase_if(donors, [&, &name = column](Index unit) {
      const std::string text = constant_text(panel, unit, name, "donors.where", faults);
      if (test(text) == Verdict::unclear)
        faults.add(fmt::format("{}: {}", in_quotes(panel.units[unit]), test.explain_unclear(text)));
      return test(text) != Verdict::keep;
    });
  }
  faults.raise(panel.source);
}

// The unit's mean of the column over its analysed periods before the start. An outcome counts without its transform.
double weight_from_column(const Design& design, const TreatedUnit& treated, const std::string& name) {
  const Panel& panel = *design.stages.unadjusted;
  Index variable = design.variable(name);
  if (panel.untransformed.contains(variable)) variable = panel.untransformed.at(variable);
  Vector values;
  for (Index t = 0; t < treated.schedule->pre_periods(); ++t)
    values.push_back(panel.value(treated.unit, treated.schedule->periods[t], variable));
  std::erase_if(values, [](double value) { return std::isnan(value); });
  const double weight = mean(values);
  if (!(weight > 0) || std::isinf(weight)) {
    fail("\"treated_weights\": {} has no positive mean for {} before its treatment.", in_quotes(name),
         in_quotes(panel.units[treated.unit]));
  }
  return weight;
}

}  // namespace

Indices Assignment::all_units() const {
  Indices units = donors;
  for (const Treatment& each : treated) units.push_back(each.unit);
  return units;
}

Index Assignment::earliest_start() const { return std::ranges::min(treated, {}, &Treatment::start).start; }

Index Assignment::latest_start() const { return std::ranges::max(treated, {}, &Treatment::start).start; }

bool Assignment::is_staggered() const { return has_uneven_records || latest_start() != earliest_start(); }

void check_names(const Spec& spec, const Panel& panel) {
  FaultList faults;
  const PanelRequest request = spec.panel_request();
  for (const std::string& name : request.variables) {
    const auto variable = find_name(panel.variables, name);
    if (!variable && panel.unnamed) {
      faults.add(fmt::format("there is no variable {}: this wide table holds only the outcome, and columns that are "
                             "constant within a unit.",
                             in_quotes(name)),
                 "For more variables, add a column that names each row's variable, and set read.variable_column.");
    } else if (!variable) {
      faults.add(fmt::format("there is no column {}.{}", in_quotes(name), suggestion(name, panel.available)));
    } else if (panel.variable_faults.contains(*variable) &&
               !(panel.dummies.contains(*variable) && std::ranges::count(request.categories, name) > 0)) {
      faults.add(fmt::format("{}: {}", in_quotes(name), panel.variable_faults.at(*variable)));
    }
  }
  for (const std::string& name : request.attributes) {
    if (panel.attributes.contains(name)) continue;
    const char* key = name == spec.donors.same ? "donors.same" : "donors.where";
    if (name == spec.start_column) key = "start_column";
    if (name == spec.cluster) key = "cluster";
    if (name == spec.groups) key = "groups";
    faults.add(
        fmt::format("there is no column {} (\"{}\").{}", in_quotes(name), key, suggestion(name, panel.available)),
        panel.layout == Layout::column_per_unit ? "That key needs a table with the units in its rows." : "");
  }
  const auto check_units = [&](const Names& names, const char* key) {
    for (const std::string& name : names) {
      if (panel.find_unit(name)) continue;
      faults.add(fmt::format("there is no unit {} (\"{}\").{}", in_quotes(name), key, suggestion(name, panel.units)),
                 name.find(',') == std::string::npos ? "" : R"(Several units go in a JSON list: ["A", "B"].)");
    }
  };
  check_units(spec.treated, "treated");
  check_units(spec.donors.include.value_or(Names{}), "donors");
  check_units(spec.donors.exclude, "donors.exclude");
  if (spec.treatment_start) check_units(spec.treatment_start->each.names(), "treatment_start");
  if (spec.treated_weights) check_units(spec.treated_weights->each.names(), "treated_weights");
  faults.raise(panel.source);
}

Assignment assign_units(Spec& spec, const Panel& panel, const Indices& set_aside, Warnings& warnings) {
  const Indices exclusions = find_units(panel, spec.donors.exclude, "donors.exclude");
  std::set<Index> excluded(exclusions.begin(), exclusions.end());
  excluded.insert(set_aside.begin(), set_aside.end());
  Assignment result;
  result.set_aside = set_aside;
  result.treated =
      spec.has_treatment_in_data() ? treated_by_column(spec, panel, excluded) : treated_by_name(spec, panel);
  std::erase_if(result.treated,
                [&](const Assignment::Treatment& each) { return std::ranges::count(set_aside, each.unit) > 0; });
  warn_of_hidden_starts(spec, panel, result.treated, warnings);
  const Indices listed =
      spec.donors.include ? find_units(panel, *spec.donors.include, "donors") : first_indices(panel.units.size());
  for (const Index unit : listed) {
    if (excluded.contains(unit)) continue;
    if (!std::ranges::binary_search(result.treated, unit, {}, &Assignment::Treatment::unit)) {
      result.donors.push_back(unit);
    } else if (spec.donors.include) {
      fail("\"donors\" lists {}, which is treated. Remove it from the list.", in_quotes(panel.units[unit]));
    }
  }
  keep_donors_where(spec, panel, result.donors);
  drop_anticipating_donors(spec, panel, result, warnings);
  if (spec.donors.not_yet_treated) {
    for (const Assignment::Treatment& each : result.treated) result.barred.push_back(each.unit);
    Indices allowed = result.barred;
    keep_donors_where(spec, panel, allowed);
    result.barred = without(result.barred, allowed);
  } else if (result.donors.empty()) {
    fail("there is no donor: a donor is a unit that is never treated and not excluded{}.{}",
         spec.anticipation.value_or(0) > 0 ? ", and does not anticipate a later start" : "",
         result.is_staggered() ? R"( To draw on units that are treated later, set "donors": {"not_yet_treated": true}.)"
                               : "");
  }
  std::ranges::sort(result.donors);
  spec.donors.include.emplace();
  for (const Index unit : result.donors) spec.donors.include->push_back(panel.units[unit]);
  // The list of donors now implies `donors.exclude`. If the treatment is in the data, that key must stay, since it also
  // leaves out treated units.
  if (!spec.has_treatment_in_data()) spec.donors.exclude.clear();
  return result;
}

void weigh_treated_units(Design& design) {
  const auto& given = design.spec->treated_weights;
  Indices units;
  Vector weights;
  for (const TreatedUnit& each : design.treated) {
    units.push_back(each.unit);
    weights.push_back(given ? each.weight : 1);
  }
  if (given && !given->common && !design.is_refit)
    weights = value_for_each(*design.panel, given->each, units, "treated_weights", design.set_aside);
  // The only treated unit of a placebo has the weight 1, whatever the column says.
  if (given && given->common && !(design.is_refit && design.has_one_treated())) {
    for (Index k = 0; k < units.size(); ++k) weights[k] = weight_from_column(design, design.treated[k], *given->common);
  }
  weights = shares(std::move(weights));
  for (Index k = 0; k < units.size(); ++k) design.treated[k].weight = weights[k];
}

}  // namespace synthctl
