// Fills a spec's row of the comparison from its result, and stores it as JSON.
#include <algorithm>
#include <bit>
#include <cmath>
#include <nlohmann/json.hpp>

#include "batch/comparison.hpp"
#include "panel/number.hpp"
#include "report/estimate/phrases.hpp"
#include "spec/spec_json.hpp"

namespace synthctl {
namespace {

// Calls `visit` with the key and the member of each stored field, so that writing and reading use one list.
void visit_fields(auto& row, auto visit) {
  visit("name", row.name);
  visit("choices", row.choices);
  visit("error", row.error);
  visit("bad_input", row.bad_input);
  visit("method", row.method);
  visit("outcome", row.outcome);
  visit("measure", row.measure);
  visit("measure_keys", row.measure_keys);
  visit("spec_file", row.spec_file);
  visit("noise", row.noise);
  visit("treated", row.treated);
  visit("treated_key", row.treated_key);
  visit("study_key", row.study_key);
  visit("full_name", row.full_name);
  visit("validation", row.validation);
  visit("search_status", row.search_status);
  visit("criterion", row.criterion);
  visit("pre_rmspe", row.pre_rmspe);
  visit("average_effect", row.average_effect);
  visit("rmspe_ratio", row.rmspe_ratio);
  visit("p_value", row.p_value);
  visit("proved", row.proved);
  visit("inputs", row.inputs);
  visit("columns", row.data_checksums);  // stored shards have this key
  visit("measures", row.measures);
  visit("interval_label", row.interval_label);
  visit("interval", row.interval);
}

// A hash of the treated units, their validation periods and their outcomes in those periods. Two specs' validation
// errors can be compared only if all of these agree.
std::string validation_key(const Result& result) {
  std::uint64_t hash = hash_bytes("");
  // With several outcomes the error also depends on their weights, and on the donors over which they are scaled.
  if (result.design.outcomes.size() > 1) {
    for (const OutcomeSpec& outcome : result.spec().outcome) hash = hash_bytes(exact_text(outcome.weight), hash);
    hash = hash_bytes(join(result.design.unit_names(result.design.donors), ","), hash);
  }
  for (const UnitEstimate& unit : result.estimate.units) {
    hash = hash_bytes(result.design.unit_name(unit.treated.unit) + exact_text(unit.treated.weight), hash);
    for (const Index period : unit.schedule().fit) {
      hash = hash_bytes(result.design.panel->axis.label(period), hash);
      for (const Index outcome : result.design.outcomes) {
        hash = hash_bytes(
            fmt::format("{:.5e}", result.design.panel_for(unit.schedule())->value(unit.treated.unit, period, outcome)),
            hash);
      }
    }
  }
  return fmt::format("{:016x}", hash);
}

// The first outcome's name, and the names from which it is derived, directly or not.
Names variables_behind_outcome(const Spec& spec) {
  Names names{spec.outcome.front().variable};
  const Names derived = spec.derive.names();
  for (Index k = 0; k < names.size(); ++k) {
    const auto position = find_name(derived, names[k]);
    if (!position) continue;
    for (const Expression::Step& step : spec.derive[*position].second.steps) {
      if (!step.name.empty() && std::ranges::count(names, step.name) == 0) names.push_back(step.name);
    }
  }
  return names;
}

// A column's name does not settle its units: they also depend on the file, on `where`, `frequency` and `combine_rows`,
// and on any expression or transform. So both keys hash the outcome's definition with the values that were read for it.
// The first has the values of all units, and is shared by specs that treat other units. The second has only those of
// the first treated unit, and is shared by specs that read other donors.
Names measure_keys_of(const Design& design) {
  const Spec& spec = *design.spec;
  const Panel& panel = *design.stages.as_read;
  const auto transform = spec.outcome.front().transform;
  std::uint64_t of_all = hash_bytes(transform ? std::to_string(static_cast<int>(*transform)) : "");
  std::uint64_t of_treated = hash_bytes("treated", of_all);
  const auto treated = panel.find_unit(design.unit_name(design.treated.front().unit));
  for (const std::string& name : variables_behind_outcome(spec)) {
    const auto derived = find_name(spec.derive.names(), name);
    const std::string definition = fold(name) + "=" + (derived ? spec.derive[*derived].second.text : "");
    of_all = hash_bytes(definition, of_all);
    of_treated = hash_bytes(definition, of_treated);
    const auto variable = find_name(panel.variables, name);
    for (Index unit = 0; variable && unit < panel.units.size(); ++unit) {
      for (Index period = 0; period < panel.axis.times.size(); ++period) {
        const double value = panel.value(unit, period, *variable);
        if (!std::isfinite(value)) continue;
        const auto bytes = std::bit_cast<std::array<char, sizeof value>>(value);
        of_all = hash_bytes({bytes.data(), bytes.size()}, of_all);
        if (unit == treated) of_treated = hash_bytes({bytes.data(), bytes.size()}, of_treated);
      }
    }
  }
  return {fmt::format("{:016x}", of_all), fmt::format("{:016x}", treated ? of_treated : of_all)};
}

// One treated unit is known by its name. Several are shown only by their number, which does not tell two sets apart.
std::string treated_key_of(const Design& design) {
  if (design.has_one_treated()) return "";
  Names names;
  for (const TreatedUnit& treated : design.treated) names.push_back(design.unit_name(treated.unit));
  std::ranges::sort(names);
  return fmt::format("{:016x}", hash_bytes(join(names, "\n")));
}

// The resolved spec has its defaults filled in, and lacks the keys that its method does not take. The data's path is
// left out too, as one file has many paths. Specs with other values in their data differ in their effects.
std::string study_key_of(const Spec& spec) {
  Json json = spec_to_json(spec);
  for (const char* key : {"$schema", "description", "data", "analyses", "labels", "figures", "detail"}) json.erase(key);
  if (!spec.matches_predictors()) json.erase("predictors");
  return fmt::format("{:016x}", hash_bytes(to_text(json)));
}

}  // namespace

bool ComparisonRow::has_low_level() const {
  // Every interval's label starts with its level, as in "95% from the t-test". Stored rows have only the label.
  const auto percent = parse_plain(interval_label.substr(0, interval_label.find('%')));
  return percent && *percent < kLeastCountedPercent;
}

bool ComparisonRow::is_in_doubt() const {
  return std::ranges::any_of(warnings, [](const Warning& warning) { return !warning.doubt.empty(); });
}

void ComparisonRow::fill_in(const Result& result, const Report& report) {
  const Spec& spec = result.spec();
  Names outcomes;
  for (const OutcomeSpec& each : spec.outcome) outcomes.push_back(each.variable);
  const Effects effects = result.estimate.effects();
  method = spec.method->name;
  outcome = join(outcomes, " | ");
  measure = outcome_phrase(spec);
  measure_keys = measure_keys_of(result.design);
  noise = effects.noise;
  treated = treated_name(result.design);
  treated_key = treated_key_of(result.design);
  study_key = study_key_of(spec);
  validation = spec.method->cross_validates() ? validation_key(result) : "";
  search_status = status_name(result.estimate.search().status);
  criterion = result.estimate.search().rmspe;
  pre_rmspe = effects.pre_rmspe;
  average_effect = effects.average_effect;
  rmspe_ratio = effects.ratio().value_or(kMissing);
  p_value = result.highlights.measure("p_value").value_or(kMissing);
  proved = result.is_proved();
  warnings = report.warnings;
  if (spec.figures) {
    figure.all = spec.figures->all;
    figure.each.emplace_back(kComparisonFigure, spec.figures->own(kComparisonFigure));
  }
  measures = result.highlights.measures;

  measures.erase("p_value");
  if (const double moved = result.estimate.search().predictors_moved; moved > 0) measures["predictors_moved"] = moved;
  constexpr double kLargest = std::numeric_limits<double>::max();
  for (const auto& [source, label, estimate, range] : result.highlights.intervals) {
    measures[source + "_lower"] = range.lower;
    measures[source + "_upper"] = range.upper;
    // A row shows one interval: the first that is not empty, which is the headline's if there is one.
    if (!interval.empty() || range.lower > range.upper) continue;
    interval_label = label;
    interval = {std::max(range.lower, -kLargest), std::min(range.upper, kLargest)};
  }
  std::erase_if(measures, [](const auto& each) { return !std::isfinite(each.second); });
}

Json row_to_json(const ComparisonRow& row) {
  Json json;
  visit_fields(row, [&](const char* key, const auto& value) { append(json, key, value); });
  append(json, "warnings", warnings_json(row.warnings));
  if (!row.figure.each.empty()) append(json, "figures", figures_to_json(row.figure));
  return json;
}

ComparisonRow row_from_json(const Json& json) {
  ComparisonRow row;
  visit_fields(row, [&](const char* key, auto& value) {
    if (json.contains(key) && !json.at(key).is_null()) json.at(key).get_to(value);
  });
  if (json.contains("figures")) row.figure = parse_figures(json.at("figures"));
  for (const Json& warning : json.at("warnings")) {
    const auto name = warning.at("code").get<std::string>();
    const auto code = find_warning_code(name);
    if (!code)
      fail("the stored results have the warning {}, which this release does not know. Use the release that wrote them.",
           in_quotes(name));
    row.warnings.push_back({.code = *code, .message = warning.at("message")});
    // The clause of a doubt is not stored, and a batch needs only to know that there is one.
    if (warning.contains("serious")) row.warnings.back().doubt = name;
  }
  return row;
}

std::optional<ComparisonRow> read_stamp(const OutputFolder& folder) {
  const auto text = folder.read(kStampFile);
  try {
    return text ? std::optional(row_from_json(Json::parse(*text))) : std::nullopt;
  } catch (const Json::exception&) {
    return std::nullopt;  // a damaged stamp costs one more run
  } catch (const InputError&) {
    return std::nullopt;  // so does a stamp with a warning that this release does not know
  }
}

}  // namespace synthctl
