#pragma once

#include "panel/row_sums.hpp"
#include "panel/table_shape.hpp"

namespace synthctl {

/// A rule for each of the shape's variables. Under `frequency`, a weighted mean adds a variable for its weights.
std::vector<VariableRule> plan_rules(TableShape& shape, const TableHead& head, const RowPreparation& preparation);

}  // namespace synthctl
