#pragma once

#include "panel/totals.hpp"

namespace synthctl {

/// Merges the panel's periods into coarser ones, by each variable's rule. A partial first or last one is dropped.
void coarsen(Panel& panel, Frequency frequency, const std::vector<VariableRule>& rules);

}  // namespace synthctl
