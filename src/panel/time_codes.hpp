// Decodes numbers that stand for periods of the calendar, such as 201904. One number cannot show that it is such a
// code, so these functions judge a whole column.
#pragma once

#include <vector>

#include "numerics/vectors.hpp"
#include "panel/time.hpp"

namespace synthctl {

using Times = std::vector<Time>;

/// Decodes codes of a fixed width, which sort as their periods do: 20190131, 201901, 201952, 20194, 2019.4 or 2019.01.
/// Returns nothing unless all the numbers fit one such form.
std::optional<Times> decode_numbers(Values numbers);

/// Decodes a year followed by a part of one or two digits, as in 20189 and 201810, or 2018.9 and 2018.10. These need
/// their text, because as numbers they are out of order. With `widths_differ`, nothing is returned unless both widths
/// occur.
std::optional<Times> decode_unpadded(const Names& texts, bool widths_differ);

/// Decodes one such code, when the kind of period is known.
std::optional<Time> decode_unpadded(std::string_view text, TimeKind kind);

/// Whether the numbers are whole years, or decimal years such as 2012.25.
bool are_years(Values numbers);

}  // namespace synthctl
