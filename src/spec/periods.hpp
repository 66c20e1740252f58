#pragma once

#include "panel/time_axis.hpp"
#include "spec/spec.hpp"

namespace synthctl {

/// The positions on the axis that a period names, ascending. Relative periods count from `start`, and may name none.
/// `key` is the spec key, for errors and for the warning that a range reaches beyond the data.
Indices find_periods(const PeriodSpec& period, const TimeAxis& axis, Index start, const std::string& key,
                     Warnings& warnings);

/// Those of its key `exclude`, which `find_periods` leaves out.
Indices excluded_periods(const PeriodSpec& period, const TimeAxis& axis, Index start, const std::string& key);

/// The first period of the time `text`, which the data must have.
Index find_start(const TimeText& text, const TimeAxis& axis, const std::string& key);

/// Whether that time begins only after the last period has ended.
bool is_after_data(const TimeText& text, const TimeAxis& axis, const std::string& key);

/// Such a time, as a period of the kind that the axis has.
Time coming_period(const TimeText& text, const TimeAxis& axis);

TimeText time_text(const Time& time);
TimeText offset_text(long offset);
/// A range if the periods follow each other, else a list.
PeriodSpec period_spec(const Indices& periods, const TimeAxis& axis);
/// The same, relative to `start`.
PeriodSpec relative_period_spec(const Indices& periods, Index start);

/// Moved back by `distance`; those that fall before the data are left out.
Indices moved_back(const Indices& periods, Index distance);
Indices intersection(const Indices& left, const Indices& right);
Indices without(const Indices& periods, const Indices& unwanted);

}  // namespace synthctl
