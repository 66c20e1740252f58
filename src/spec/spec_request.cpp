// Works out from a spec which columns and rows of the data file must be read.
#include <algorithm>

#include "spec/spec.hpp"

namespace synthctl {
namespace {

void add_once(Names& names, const Names& more) {
  for (const std::string& name : more) {
    if (!name.empty() && std::ranges::count(names, name) == 0) names.push_back(name);
  }
}

// Returns the file's variables behind `variable`, as it stands after the first `count` expressions of `derive`. Going
// backwards through those expressions, it replaces each derived name by the variables that its formula reads.
Names file_inputs(const ByName<Expression>& derive, Index count, const std::string& variable) {
  Names inputs{variable};
  while (count-- > 0) {
    const std::string& name = derive[count].first;
    const Expression& expression = derive[count].second;
    const auto is_derived_here = [&](const std::string& other) { return find_name({name}, other).has_value(); };
    if (std::erase_if(inputs, is_derived_here) > 0) add_once(inputs, expression.variables());
  }
  return inputs;
}

// Returns the predictor's variable, and any that replace it in training or in a placebo in time.
Names predictor_variables(const PredictorSpec& predictor) {
  Names names{predictor.variable};
  if (predictor.training) add_once(names, {predictor.training->variable.value_or("")});
  if (predictor.in_time) add_once(names, {predictor.in_time->variable.value_or("")});
  if (predictor.in_time && predictor.in_time->training)
    add_once(names, {predictor.in_time->training->variable.value_or("")});
  return names;
}

RowPreparation row_preparation(const Spec& spec) {
  RowPreparation rows{.where = spec.where,
                      .derived = spec.derive_rows,
                      .common_rule = spec.combine_rows.common,
                      .rules = spec.combine_rows.each,
                      .frequency = spec.frequency};
  // The weights of a weighted mean are themselves summed.
  if (rows.common_rule && !rows.common_rule->weight.empty())
    rows.rules.emplace_back(rows.common_rule->weight, CombineRule{.how = Combination::sum});
  // The 0/1 treatment column must be the same in all rows that are combined. Its sum would mean nothing, and its mean
  // would hide a treatment that starts inside a period.
  if (rows.common_rule && spec.treatment_column &&
      spec.inputs_of(*spec.treatment_column) == Names{*spec.treatment_column}) {
    rows.rules.emplace_back(*spec.treatment_column, CombineRule{.how = Combination::same});
  }
  for (const auto& [name, fill] : spec.fill) {
    if (fill == Fill::zero && rows.combines()) rows.zero_filled.push_back(name);
  }
  for (Index k = 0; k < spec.derive.size(); ++k)
    add_once(rows.derived_from, file_inputs(spec.derive, k + 1, spec.derive[k].first));
  return rows;
}

}  // namespace

Names Spec::inputs_of(const std::string& variable) const { return file_inputs(derive, derive.size(), variable); }

bool Spec::has_groups_in_variable() const {
  return groups && (find_name(derive.names(), *groups) || find_name(derive_rows.names(), *groups) ||
                    (treatment_column && find_name(inputs_of(*treatment_column), *groups)));
}

PanelRequest Spec::panel_request() const {
  PanelRequest request{.unit = {},
                       .time = {},
                       .variables = {},
                       .options = read.value_or(ReadOptions{}),
                       .known_units = treated,
                       .rows = row_preparation(*this)};
  add_once(request.unit, unit);
  add_once(request.time, time);
  add_once(request.attributes, {cluster.value_or(""), start_column.value_or(""), donors.same.value_or(""),
                                has_groups_in_variable() ? "" : groups.value_or("")});
  add_once(request.attributes, donors.where.names());

  Names numbers;  // the variables that must hold numbers, and so cannot become dummies
  const auto add = [&](const std::optional<std::string>& name) {
    if (name) add_once(numbers, inputs_of(*name));
  };
  for (const OutcomeSpec& each : outcome) add(each.variable);
  add(treatment_column);
  if (has_groups_in_variable()) add(groups);
  if (treated_weights) add(treated_weights->common);
  // The outcome comes first, because a wide table of one variable is read under the first name.
  request.variables = numbers;
  for (const PredictorSpec& predictor : predictors) {
    const Names names = predictor_variables(predictor);
    for (const std::string& name : names) {
      add_once(request.variables, inputs_of(name));
      if (names.size() > 1) add(name);
    }
    if (inputs_of(predictor.variable) == Names{predictor.variable}) add_once(request.categories, {predictor.variable});
  }
  for (const std::string& covariate : covariates) add(covariate);
  if (outcome_model) {
    for (const CovariateSpec& covariate : outcome_model->covariates) add(covariate.variable);
    add(outcome_model->weights);
    for (const auto& column : outcome_model->shap) add(column.second);
  }
  add_once(numbers, request.rows.derived_from);
  add_once(numbers, fill.names());
  add_once(request.variables, numbers);
  // A predictor may hold text even if it has a rule, which then says how its rows are weighted in the shares.
  for (const auto& [name, rule] : request.rows.rules) {
    add_once(request.variables, {name, rule.weight});
    add_once(numbers, {rule.weight});
  }
  std::erase_if(request.categories, [&](const std::string& name) { return find_name(numbers, name).has_value(); });
  return request;
}

}  // namespace synthctl
