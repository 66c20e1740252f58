// Applies the spec's key `frequency`, which turns days into weeks, months into quarters, and so on.
#pragma once

#include "panel/row_sums.hpp"

namespace synthctl {

/// Merges the panel's periods into coarser ones, and combines each variable's values by its rule. If the data cover
/// only a part of the first or the last new period, that period is dropped with a warning.
void coarsen(Panel& panel, Frequency frequency, const std::vector<VariableRule>& rules);

/// If units date the same periods differently, as firms do whose quarters end in different months, returns the
/// frequency under which they share their periods.
std::optional<Frequency> aligning_frequency(const Panel& panel);

/// Returns the lower median of the differences between neighbouring values, or 1 if there are fewer than two values.
double usual_step(Values days);

}  // namespace synthctl
