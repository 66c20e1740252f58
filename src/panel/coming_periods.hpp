#pragma once

#include "panel/time_axis.hpp"

namespace synthctl {

/// The periods that would follow the last, at the usual step of the latest ones. Daily data skip the days of the week
/// that they seldom have. There are fewer than `count` where the calendar ends.
Times coming_periods(const TimeAxis& axis, Index count);

}  // namespace synthctl
