#include "panel/variable_rules.hpp"

#include <algorithm>

namespace synthctl {
namespace {

// Returns the single column that holds a variable. Returns null if the variable is spread over several columns, or
// shares a column with other variables.
const TableShape::ValueColumn* own_column(const TableShape& shape, std::optional<Index> variable) {
  const bool is_long = shape.layout == Layout::long_table;
  const auto found = std::ranges::find_if(shape.values, [&](const TableShape::ValueColumn& value) {
    return variable && value.variable == variable && (is_long || value.is_constant);
  });
  return found == shape.values.end() ? nullptr : &*found;
}

}  // namespace

std::vector<VariableRule> plan_rules(TableShape& shape, const TableHead& head, const RowPreparation& preparation) {
  const Names ruled = preparation.rules.names();
  std::vector<VariableRule> rules;
  for (Index variable = 0; variable < shape.variables.size(); ++variable) {
    const std::string& name = shape.variables[variable];
    const auto* column = own_column(shape, variable);
    const auto own = find_name(ruled, name);
    CombineRule given = own ? preparation.rules[*own].second : preparation.common_rule.value_or(CombineRule{});
    const bool is_key = column != nullptr && shape.is_key(column->column);
    const bool repeats =
        column != nullptr && column->is_constant && (shape.variable_column || given.how == Combination::refuse);
    // The values must simply be equal in three cases: a unit's constant that is repeated on several of its rows; a key
    // column with no rule of its own; and a variable with no rule while others are combined.
    if (repeats || (is_key && !own && preparation.combines()) ||
        (given.how == Combination::refuse && preparation.combines())) {
      given = {.how = Combination::same};
    }
    VariableRule& rule = rules.emplace_back(
        VariableRule{.how = given.how, .zero_filled = find_name(preparation.zero_filled, name).has_value()});
    if (given.weight.empty()) continue;
    rule.weight = find_name(shape.variables, given.weight);
    if (own_column(shape, rule.weight) == nullptr) {
      fail("{}: there is no column {} to weigh the mean of {} (\"combine_rows\").{}", head.source,
           in_quotes(given.weight), in_quotes(name), suggestion(given.weight, head.header));
    }
  }
  for (Index variable = 0, count = rules.size(); variable < count && preparation.frequency; ++variable) {
    if (!rules[variable].weight) continue;
    rules[variable].weight_sum = rules.size();
    rules.push_back({.how = Combination::same});
    shape.variables.push_back("weights of " + shape.variables[variable]);
  }
  return rules;
}

}  // namespace synthctl
