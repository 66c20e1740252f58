// Extends a time axis into the future, for a study whose treatment starts after the data end.
#pragma once

#include "panel/time_axis.hpp"

namespace synthctl {

/// Returns `count` periods after the axis's last, at the usual step of its latest periods. Daily data skip the days of
/// the week that they seldom have. Fewer are returned if the year 9999 ends first, and none if the axis has under two
/// periods.
Times coming_periods(const TimeAxis& axis, Index count);

}  // namespace synthctl
