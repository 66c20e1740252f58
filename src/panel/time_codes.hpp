#pragma once

#include <vector>

#include "numerics/vectors.hpp"
#include "panel/time.hpp"

/// Numbers that stand for periods of the calendar. Only a whole column can show that they do.
namespace synthctl {

using Times = std::vector<Time>;

/// For codes with a fixed width, which sort as their periods do: 20190131, 201901, 201952, 20194, 2019.4 or 2019.01.
std::optional<Times> decode_numbers(Values numbers);

/// For a year followed by a month or a week of one or two digits, as in 20189, 201810 or 2018.9, 2018.10. These do not
/// sort as numbers. `widths_differ` insists on both widths.
std::optional<Times> decode_unpadded(const Names& texts, bool widths_differ);

/// One such code, as a period of a known kind.
std::optional<Time> decode_unpadded(std::string_view text, TimeKind kind);

/// Whole years, or years with a true fraction such as 2012.25.
bool are_years(Values numbers);

}  // namespace synthctl
