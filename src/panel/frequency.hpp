#pragma once

#include "panel/row_sums.hpp"

namespace synthctl {

/// Merges the panel's periods into coarser ones, by each variable's rule. A partial first or last one is dropped.
void coarsen(Panel& panel, Frequency frequency, const std::vector<VariableRule>& rules);

/// The lower median of the distances between neighbours; 1 if there are none.
double usual_step(Values days);

}  // namespace synthctl
