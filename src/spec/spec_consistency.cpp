// Checks that a parsed spec has the keys it needs, and that they do not contradict each other. No check here needs the
// data.
#include <algorithm>

#include "spec/spec_json.hpp"

namespace synthctl {
namespace {

// Checks the keys that name the data, the outcome and the treatment.
void check_required(const Spec& spec) {
  Names missing;
  if (spec.data.empty()) missing.emplace_back("\"data\" (or --data FILE)");
  // One of the two is enough, because a wide table has its units or its periods in the header.
  if (spec.unit.empty() && spec.time.empty()) missing.insert(missing.end(), {"\"unit\"", "\"time\""});
  if (spec.outcome.empty()) missing.emplace_back("\"outcome\"");
  if (spec.treated.empty() && !spec.has_treatment_in_data()) missing.emplace_back("\"treated\"");
  if (!spec.treatment_start && !spec.has_treatment_in_data()) missing.emplace_back("\"treatment_start\"");
  if (!missing.empty()) fail("it lacks {}. `synthctl init DATA` prints a complete spec.", listing(missing));
  if (spec.has_treatment_in_data() && (!spec.treated.empty() || spec.treatment_start)) {
    fail(R"("{}" takes the place of "treated" and "treatment_start". Give one or the others.)",
         spec.start_column ? "start_column" : "treatment_column");
  }
  if (spec.treatment_ends.value_or(TreatmentEnds::error) != TreatmentEnds::error && !spec.treatment_column)
    fail(R"("treatment_ends" needs "treatment_column", which shows where. To stop all units alike, set "horizon".)");
  if (spec.start_column && spec.treatment_column)
    fail(R"("start_column" and "treatment_column" say the same. Keep one.)");
  if (spec.treatment_start && spec.treatment_start->common) {
    const Index starts = spec.treatment_start->common->size();
    if (starts != 1 && starts != spec.treated.size()) {
      fail("\"treatment_start\" has {} for {}. Give one, or one for each.", counted(starts, "period"),
           counted(spec.treated.size(), "treated unit"));
    }
  }
}

void check_preparation(const Spec& spec) {
  if (spec.frequency && !spec.combine_rows.common && spec.combine_rows.each.empty()) {
    fail(
        "\"frequency\" needs \"combine_rows\": \"sum\" for flows such as sales, \"mean\" for levels and rates, or a "
        "rule for each variable.");
  }
  for (const auto& [name, expression] : spec.derive_rows) {
    if (expression.looks_back()) {
      fail("{} sees one row at a time, so it cannot use lag, diff or growth. Move it to \"derive\".",
           in_quotes("derive_rows." + name));
    }
  }
  // Rows are combined and filled before `derive` runs, so those keys cannot name a derived variable. A variable that is
  // derived from itself is in the file too, and may be named.
  const Names derived = spec.derive.names();
  for (const auto& [key, names] :
       {std::pair{"combine_rows", spec.combine_rows.each.names()}, {"fill", spec.fill.names()}}) {
    for (const std::string& name : names) {
      if (!find_name(derived, name) || find_name(spec.inputs_of(name), name)) continue;
      fail(
          "\"{}\" comes before \"derive\", so it cannot name {}. Name {} instead, or move its expression to "
          "\"derive_rows\".",
          key, in_quotes(name), printable(listing(spec.inputs_of(name))));
    }
  }
  for (const OutcomeSpec& outcome : spec.outcome) {
    if (outcome.transform && outcome.is_log.value_or(false)) {
      fail(
          "the outcome {} has both \"transform\" and \"is_log\", which is for a column that is in logs already. Keep "
          "one.",
          in_quotes(outcome.variable));
    }
  }
}

void check_method(const Spec& spec) {
  const MethodInfo& method = *spec.method;
  const bool weights_need_predictors =
      spec.predictor_weights.common != WeightRule::equal && method.takes(SpecFeature::predictor_weights);
  if (spec.predictors.empty() && (method.searches() || weights_need_predictors)) {
    fail("the method {} needs \"predictors\" with these keys. Add some, or use the method outcome-only.", method.name);
  }
  if (method.cross_validates() && !spec.validation_period) {
    fail("the method {} needs \"validation_period\": the last periods before the treatment, usually the later half.",
         method.name);
  }
  if (spec.fitted_outcomes().empty())
    fail(R"(every "outcome" has the weight 0, which leaves nothing to fit. At least one "weight" must be positive.)");
  if (!method.takes(SpecFeature::several_outcomes) && spec.fitted_outcomes().size() > 1) {
    fail(R"(the method {} takes one "outcome" to fit. Give the others "weight": 0, so that they are only )"
         R"(reported, or run one spec for each, for instance with a grid.)",
         method.name);
  }
  if (method.check != nullptr) method.check(spec);
  if (spec.weight_floor && spec.predictor_weights.common != WeightRule::optimal) {
    fail("\"weight_floor\" limits the search for predictor weights, but \"predictor_weights\" fixes them. Remove one.");
  }
  const auto& given = spec.predictor_weights.each;
  if (!given.empty() && std::ranges::all_of(given, [](const auto& weight) { return weight.second == 0; })) {
    fail("\"predictor_weights\" are all zero. At least one must be positive.");
  }
}

// Checks that each name in labels.figures is a figure that some run can draw. A trailing number, as in "paths_2", is
// ignored.
void check_figure_names(const LabelSpec& labels) {
  const Names figures = figure_names();
  for (const auto& figure : labels.figures) {
    const std::string stem = figure.first.substr(0, figure.first.find_last_not_of("_0123456789") + 1);
    if (std::ranges::count(figures, stem) == 0) {
      fail("\"labels.figures\": there is no figure {}.{}", in_quotes(figure.first), suggestion(figure.first, figures));
    }
  }
}

}  // namespace

void check_consistency(const Spec& spec) {
  check_required(spec);
  check_preparation(spec);
  check_method(spec);
  if (spec.labels) check_figure_names(*spec.labels);
}

}  // namespace synthctl
