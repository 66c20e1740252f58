// Decides, from the spec's key `combine_rows`, how each variable's values are combined when several fall into one cell.
#pragma once

#include "panel/row_sums.hpp"
#include "panel/table_shape.hpp"

namespace synthctl {

/// Returns a rule for each of the shape's variables. With the key `frequency`, it also appends a variable to `shape`
/// for each weighted mean, to keep the cells' total weights until the periods are merged.
std::vector<VariableRule> plan_rules(TableShape& shape, const TableHead& head, const RowPreparation& preparation);

}  // namespace synthctl
