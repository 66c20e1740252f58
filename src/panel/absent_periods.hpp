// A period for which a file has no row at all still takes time. On a regular calendar it therefore gets its place on
// the time axis, so that event times, lags, starts and `fill` count it.
#pragma once

#include "panel/panel.hpp"

namespace synthctl {

/// Adds each absent period to the panel, with all its cells missing. That is done for years, half-years, quarters,
/// months, weeks and whole numbers, if most steps between the periods are equal and the others are multiples of that
/// step. Dates are left as they are, since weekends and holidays are ordinary, and so are codes such as 202012.
void add_absent_periods(Panel& panel);

}  // namespace synthctl
