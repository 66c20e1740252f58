#pragma once

#include "panel/time_axis.hpp"
#include "spec/spec.hpp"

/// Converts between the periods that a spec names and positions on the panel's time axis.
namespace synthctl {

/// The positions on the axis that a period names, ascending. Relative periods count from `start`, and may name none.
/// `key` is the spec key, for errors and for the warning that a range reaches beyond the data.
Indices find_periods(const PeriodSpec& period, const TimeAxis& axis, Index start, const std::string& key,
                     Warnings& warnings);

/// The positions that a period's key `exclude` names, ascending. `find_periods` leaves them out.
Indices excluded_periods(const PeriodSpec& period, const TimeAxis& axis, Index start, const std::string& key);

/// The first position within the time `text`. Throws if the data have no such period.
Index find_start(const TimeText& text, const TimeAxis& axis, const std::string& key);

/// Whether the time `text` begins only after the data's last period has ended.
bool is_after_data(const TimeText& text, const TimeAxis& axis, const std::string& key);

/// Whether the time `text` has ended before the data's first period begins.
bool is_before_data(const TimeText& text, const TimeAxis& axis, const std::string& key);

/// Reads a time that lies after the data as a period of the axis's kind. Throws if it is written as another kind.
Time coming_period(const TimeText& text, const TimeAxis& axis);

/// A time, or an offset from the start of treatment, as a spec writes it.
TimeText time_text(const Time& time);
TimeText offset_text(long offset);
/// Writes positions as a spec's period: a range if they are consecutive, and otherwise a list.
PeriodSpec period_spec(const Indices& periods, const TimeAxis& axis);
/// Writes positions in the same way, but as offsets from `start`.
PeriodSpec relative_period_spec(const Indices& periods, Index start);

/// The periods moved back by `distance`. Any that would fall before the data are left out.
Indices moved_back(const Indices& periods, Index distance);
/// The intersection and the difference of two lists, which must both be ascending.
Indices intersection(const Indices& left, const Indices& right);
Indices without(const Indices& periods, const Indices& unwanted);

}  // namespace synthctl
